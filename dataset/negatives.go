package dataset

import (
	"fmt"
	"time"

	"skywatch/store"
)

// youngDays is how long a label may well take. An audit of Bluesky's labeler found medians of 8 to 13 days.
const youngDays = 14

// negatives is how fit an export's unlabeled rows are to train on.
type negatives struct {
	Positives, Negatives int
	YoungShare           float64 // of the negative posts
	ApartShare           float64 // of the positive or of the negative posts, outside the others' period
}

func (e *export) negativeWarnings(tx *store.Tx) (warnings []string, err error) {
	n, err := store.One[negatives](tx, "export/negatives",
		struct{ YoungSince time.Time }{e.AsOf.AddDate(0, 0, -youngDays)})
	if err != nil || n.Positives == 0 {
		return nil, err
	}
	if n.Negatives == 0 {
		advice := "to get some, sample random posts with `skywatch scan` and SAMPLE_RATE, or add --keep-others to --labels"
		if e.MinAge > 0 {
			advice += "; if you have sampled, wait until those posts are as old as --min-age"
		}
		warnings = append(warnings, "the export has no negatives, so a classifier cannot learn what is not labeled: "+advice)
	}
	if n.YoungShare > 0.5 {
		warnings = append(warnings,
			fmt.Sprintf("%.0f%% of the negatives are too young to trust, because a label can take %d days to come: "+
				"keep syncing, and export later with --min-age %[2]dd", 100*n.YoungShare, youngDays))
	}
	if n.ApartShare > 0.5 {
		warnings = append(warnings,
			"the negatives come from another period than most positives, so a model would learn the date: "+
				"choose a period that has both with --from and --until")
	}
	return warnings, nil
}
