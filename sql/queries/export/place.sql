-- Gives a part's rows their group, split, order and context. Reads staged_authors, post_examples, account_examples and context_texts. Leaves the views part_post_rows and part_account_rows, and post_rows and account_rows.
CREATE OR REPLACE TEMP VIEW part_post_rows AS
WITH texts AS (SELECT DISTINCT ON (uri) uri, text FROM context_texts WHERE part = {{part}} ORDER BY uri, choice)
SELECT p.* EXCLUDE (part, author) REPLACE (a."group" AS "group"),
    parent.text AS parent_text, root.text AS root_text, quoted.text AS quoted_text, a.split
FROM post_examples p
JOIN staged_authors a USING (author)
LEFT JOIN texts parent ON parent.uri = p.parent_uri
LEFT JOIN texts root ON root.uri = p.root_uri
LEFT JOIN texts quoted ON quoted.uri = p.quoted_uri
WHERE p.part = {{part}};

CREATE TEMP TABLE IF NOT EXISTS post_rows AS FROM part_post_rows LIMIT 0;

INSERT INTO post_rows FROM part_post_rows ORDER BY uri;

CREATE OR REPLACE TEMP VIEW part_account_rows AS
SELECT p.* EXCLUDE (part, author) REPLACE (a."group" AS "group"), a.split
FROM account_examples p JOIN staged_authors a USING (author)
WHERE p.part = {{part}};

CREATE TEMP TABLE IF NOT EXISTS account_rows AS FROM part_account_rows LIMIT 0;

INSERT INTO account_rows FROM part_account_rows ORDER BY uri;
