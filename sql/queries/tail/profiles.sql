-- A page of the profiles in a skywatch-tail file.
{{include complete_tail}}

SELECT did, handle, display_name, description, avatar_cid, banner_cid FROM tail_profiles ORDER BY did LIMIT $limit OFFSET $offset;
