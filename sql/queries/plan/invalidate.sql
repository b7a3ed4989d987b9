-- Has the planners that are named look at every account again, because something changed that they cannot notice.
UPDATE planners SET fingerprint = NULL WHERE list_contains($names::VARCHAR[], name);
