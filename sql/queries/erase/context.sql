-- Erases the context that is doomed, and that which only doomed posts needed. Reads doomed. Leaves doomed_context.
CREATE OR REPLACE TEMP TABLE doomed_context AS
SELECT uri FROM context_posts WHERE uri IN (FROM doomed)
UNION
(SELECT uri FROM context_links WHERE post_uri IN (FROM doomed) EXCEPT SELECT uri FROM context_links WHERE post_uri NOT IN (FROM doomed));

DELETE FROM context_links WHERE post_uri IN (FROM doomed) OR uri IN (FROM doomed_context);

DELETE FROM context_posts WHERE uri IN (FROM doomed_context);
