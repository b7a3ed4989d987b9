-- Stores the fetched posts that are new. Reads staged_posts and stored_posts.
INSERT INTO posts BY NAME
SELECT DISTINCT ON (uri) * EXCLUDE (created_at) REPLACE (coalesce(text, '') AS text), created_at AS createdAt
FROM staged_posts ANTI JOIN stored_posts USING (uri)
ORDER BY uri, sampled, fetched_at;
