// Package upkeep changes the database between runs. A skywatch-tail file, subjects to forget or unused blobs go in, and
// counts of what changed come out.
package upkeep

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"skywatch/fetch"
	"skywatch/hydrate"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/store"
	"skywatch/store/blob"
)

// Forgotten is what Forget removed.
type Forgotten struct {
	store.Erased
	Swept
	// UnreadCovered counts the subjects under NEVER_FETCH_LABELS whose pictures will now never be known.
	UnreadCovered int `json:"-"`
}

// Forget erases subjects for good. With an error and a result that is not empty, the rows are gone but some files are not.
func Forget(ctx context.Context, settings *config.Settings, subjects []model.Subject) (result Forgotten, err error) {
	db := store.For(settings)
	var covered []model.BlobRef
	if covered, result.UnreadCovered, err = coveredPictures(ctx, settings, db, subjects); err != nil {
		return result, err
	}
	var unused []model.StoredFile
	err = db.Edit(ctx, func(tx *store.Tx) (err error) {
		if err := tx.Cover(covered); err != nil {
			return err
		}
		if result.Erased, err = tx.Forget(subjects, settings.NeverFetchLabels); err != nil {
			return err
		}
		suspects, err := strayFiles(settings, tx)
		if err != nil {
			return err
		}
		unused, err = tx.UnusedBlobs(suspects)
		return err
	}, func() (err error) {
		result.Swept, err = Sweep(ctx, settings, db, unused)
		return err
	})
	return result, err
}

// strayFiles returns those that no row may name: what a killed run stored, and what lies on disk where an erased
// blob would be.
func strayFiles(settings *config.Settings, tx *store.Tx) ([]model.StoredFile, error) {
	files, err := blob.JournalOf(settings).Files()
	if err != nil {
		return nil, err
	}
	erased, err := tx.ErasedWithoutFile()
	for _, file := range erased {
		file.StoragePath, _ = blob.Location(settings, file.SHA256) // the digest was read from a CID
		if _, missing := os.Stat(file.StoragePath); missing == nil {
			files = append(files, file)
		}
	}
	return files, err
}

// Recheck is what became of the captured content.
type Recheck struct {
	Checked int      `json:"checked"`
	Unknown int      `json:"unknown"` // their servers did not answer
	Deleted []string `json:"deleted"`
}

// FindDeleted asks again after all captured content, a run's worth at a time, and changes nothing. Content counts as
// deleted only on the word of its author's server or of the directory: a deactivated account may come back.
func FindDeleted(ctx context.Context, settings *config.Settings, log *slog.Logger) (Recheck, error) {
	const page = 1000
	found := Recheck{Deleted: []string{}}
	db := store.For(settings).Within(store.RunMemoryMB)
	var hosts []model.Host
	if err := db.Read(ctx, func(tx *store.Tx) (err error) { hosts, err = tx.Hosts(); return err }); err != nil {
		return found, err
	}
	pipeline := hydrate.Pipeline{Settings: settings, Client: fetch.NewClient(settings, hosts), Report: run.NewReport(ctx, "forget", log)}
	defer pipeline.Client.Close()
	for after := ""; ctx.Err() == nil; {
		var subjects []model.QueuedSubject
		err := db.Read(ctx, func(tx *store.Tx) (err error) {
			subjects, err = tx.Captured(after, page)
			return err
		})
		if err != nil || len(subjects) == 0 {
			return found, err
		}
		phase, cancel := context.WithTimeout(ctx, settings.MaxDuration)
		result, err := pipeline.Run(phase, hydrate.Work{Subjects: subjects})
		if cancel(); err != nil {
			return found, err
		}
		if pipeline.Report.Summary.Outcome != model.RunOK {
			return found, errors.New("a service is down, so the check stopped and nothing was erased")
		}
		found.count(len(subjects), result.Subjects)
		if after = subjects[len(subjects)-1].URI; len(subjects) == page {
			log.Info("checking", "checked", found.Checked, "deleted", len(found.Deleted))
		}
	}
	return found, ctx.Err()
}

func (c *Recheck) count(asked int, results []model.QueuedSubject) {
	c.Checked, c.Unknown = c.Checked+asked, c.Unknown+asked
	for _, result := range results {
		if result.State == model.Captured || result.State == model.Gone {
			c.Unknown--
		}
		if result.State == model.Gone && result.Reason == "deleted" {
			c.Deleted = append(c.Deleted, result.URI)
		}
	}
}
