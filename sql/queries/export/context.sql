-- Finds the texts that each part's posts answer or quote, and frees the disk of the snapshot. Reads post_examples and kept_context. Leaves mentions, mentioned and context_texts.
DROP TABLE kept_labels;

DROP TABLE kept_subjects;

DROP TABLE kept_posts;

DROP TABLE kept_profiles;

DROP TABLE kept_pictures;

CREATE OR REPLACE TEMP TABLE mentions AS
SELECT part, author, unnest(list_distinct([parent_uri, root_uri, quoted_uri])) AS uri FROM post_examples;

-- These are three statements, because together they would not fit in a small memory.
CREATE OR REPLACE TEMP TABLE mentioned AS SELECT DISTINCT part, uri FROM mentions;

-- A post that was gone when it was wanted as context may be a row of this data set.
CREATE OR REPLACE TEMP TABLE context_texts AS
SELECT part, uri, text, choice
FROM (SELECT uri, text, 1 AS choice FROM kept_context UNION ALL SELECT uri, text, 2 FROM post_examples)
JOIN mentioned USING (uri);

CREATE OR REPLACE TEMP TABLE context_texts AS FROM context_texts ORDER BY part;
