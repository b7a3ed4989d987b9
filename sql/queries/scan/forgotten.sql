-- The records and whole accounts that were forgotten, and that a scan must not keep.
SELECT uri FROM subjects WHERE state = 'forgotten' AND (uri <> did OR reason = 'account');
