-- The covered subjects whose pictures are not known yet.
{{include covered_queue}}

FROM covered_unread;
