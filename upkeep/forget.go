// Package upkeep changes the database between runs. A skywatch-tail file, subjects to forget or unused blobs go in, and
// counts of what changed come out.
package upkeep

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"time"

	"skywatch/fetch"
	"skywatch/hydrate"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/store"
	"skywatch/store/blob"
)

// Archive is the database and the stored blobs, and the network on which their subjects are.
type Archive struct {
	DB         store.DB
	Storage    blob.Storage
	Storing    bool
	NeverFetch []string
	Network    fetch.Options
	Duration   time.Duration // of one round of requests
}

// fetchSubjects asks for the subjects' content, and downloads no blob.
func (a Archive) fetchSubjects(
	ctx context.Context, p hydrate.Pipeline, subjects []model.QueuedSubject,
) (hydrate.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, a.Duration)
	defer cancel()
	return p.Run(ctx, hydrate.Work{Subjects: subjects})
}

func (a Archive) pipeline(ctx context.Context, log *slog.Logger) hydrate.Pipeline {
	return hydrate.Pipeline{Client: fetch.NewClient(a.Network), Report: run.NewReport(ctx, "forget", log, a.DB.Clock)}
}

// Forgotten is what Forget removed.
type Forgotten struct {
	store.Erased
	store.Swept
	// UnreadCovered counts the subjects under NEVER_FETCH_LABELS whose pictures will now never be known.
	UnreadCovered int `json:"-"`
}

// Forget erases subjects for good. With an error and a result that is not empty, the rows are gone but some files are
// not.
func (a Archive) Forget(ctx context.Context, subjects []model.Subject) (result Forgotten, err error) {
	var covered []model.BlobRef
	if covered, result.UnreadCovered, err = a.coveredPictures(ctx, subjects); err != nil {
		return result, err
	}
	var unused []model.StoredFile
	err = a.DB.Edit(ctx, func(tx *store.Tx) (err error) {
		if err := tx.Cover(covered); err != nil {
			return err
		}
		var withoutFile []string
		if result.Erased, withoutFile, err = tx.Forget(subjects, a.NeverFetch); err != nil {
			return err
		}
		suspects, err := a.strayFiles(withoutFile)
		if err != nil {
			return err
		}
		unused, err = tx.UnusedBlobs(suspects)
		return err
	}, func() (err error) {
		result.Swept, err = a.DB.Sweep(ctx, a.Storage, unused)
		return err
	})
	return result, err
}

// strayFiles returns those that no row may name: what a killed run stored, and what lies on disk where an erased
// blob would be.
func (a Archive) strayFiles(erased []string) ([]model.StoredFile, error) {
	files, err := a.Storage.Journal.Files()
	for _, digest := range erased {
		path, _ := a.Storage.Location(digest) // the digest was read from a CID
		if _, missing := os.Stat(path); missing == nil {
			files = append(files, model.StoredFile{SHA256: digest, StoragePath: path})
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
func (a Archive) FindDeleted(ctx context.Context, log *slog.Logger) (Recheck, error) {
	const page = 1000
	found := Recheck{Deleted: []string{}}
	db := a.DB.Within(store.RunMemoryMB)
	var hosts []model.Host
	if err := db.Read(ctx, func(tx *store.Tx) (err error) { hosts, err = tx.Hosts(); return err }); err != nil {
		return found, err
	}
	pipeline := a.pipeline(ctx, log)
	pipeline.Client.Resume(hosts)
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
		result, err := a.fetchSubjects(ctx, pipeline, subjects)
		if err != nil {
			return found, err
		}
		if pipeline.Report.Summary.Outcome != model.RunOK {
			return found, errors.New("a service is down, so the check stopped and nothing was erased")
		}
		found.count(len(subjects), result.Subjects)
		after = subjects[len(subjects)-1].URI
		if len(subjects) == page {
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
