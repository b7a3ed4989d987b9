-- Adds a part's rows to the rest, and numbers its authors in the order of their DIDs. Reads part_posts, part_accounts, verdicts and kept_subjects. Leaves part_authors, post_examples, account_examples, losses and the view examples.
CREATE OR REPLACE TEMP TABLE part_authors AS
SELECT did, $part::INTEGER AS part, ($authors_before + row_number() OVER (ORDER BY did) - 1)::INTEGER AS author
FROM (SELECT did FROM part_posts UNION SELECT did FROM part_accounts);

CREATE TEMP TABLE IF NOT EXISTS post_examples AS FROM part_posts JOIN part_authors USING (did) LIMIT 0;

INSERT INTO post_examples FROM part_posts JOIN part_authors USING (did);

CREATE TEMP TABLE IF NOT EXISTS account_examples AS FROM part_accounts JOIN part_authors USING (did) LIMIT 0;

INSERT INTO account_examples FROM part_accounts JOIN part_authors USING (did);

CREATE OR REPLACE TEMP VIEW examples AS
SELECT 'posts' AS config, part, author, did, text, kind, labels, label_sources, images, coalesce(labeled_at, fetched_at) AS happened_at
FROM post_examples
UNION ALL
SELECT 'accounts', part, author, did, text, kind, sorted(labels || record_labels), label_sources, images, coalesce(labeled_at, fetched_at)
FROM account_examples;

CREATE TEMP TABLE IF NOT EXISTS losses (state VARCHAR, reason VARCHAR, subjects BIGINT);

INSERT INTO losses
SELECT state, reason, count(*)
FROM kept_subjects
WHERE part = $part AND uri IN (
    SELECT unnest([subject, 'at://' || subject || '/app.bsky.actor.profile/self'])
    FROM verdicts
    WHERE kind IS NOT NULL AND coalesce(labeled_at >= $from, true) AND coalesce(labeled_at < $until, true)
)
GROUP BY ALL;
