-- Erases the context that is forgotten, and that which only forgotten posts needed. Reads marks and doomed. Leaves doomed_context.
CREATE OR REPLACE TEMP TABLE doomed_context AS
SELECT uri FROM context_posts WHERE uri IN (FROM doomed) OR did IN (SELECT did FROM marks WHERE reason = 'account')
UNION
(SELECT uri FROM context_links WHERE post_uri IN (FROM doomed) EXCEPT SELECT uri FROM context_links WHERE post_uri NOT IN (FROM doomed));

DELETE FROM context_links WHERE post_uri IN (FROM doomed) OR uri IN (FROM doomed_context);

DELETE FROM context_posts WHERE uri IN (FROM doomed_context);
