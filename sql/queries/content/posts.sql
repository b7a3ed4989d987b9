-- The first capture of a post stands.
INSERT INTO posts BY NAME
SELECT DISTINCT ON (uri) * EXCLUDE (created_at) REPLACE (coalesce(text, '') AS text), created_at AS createdAt
FROM staged_posts
ON CONFLICT DO NOTHING;
