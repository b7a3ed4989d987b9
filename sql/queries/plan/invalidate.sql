-- Makes the next plan a full one.
-- Something changed that the planners cannot notice, so they look at everything again.
UPDATE planners SET fingerprint = NULL;
