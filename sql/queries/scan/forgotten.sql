SELECT uri FROM subjects WHERE state = 'forgotten' AND (uri <> did OR reason = 'account');
