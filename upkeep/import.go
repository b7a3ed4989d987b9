package upkeep

import (
	"context"
	"os"
	"regexp"
	"slices"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/store"
)

// Imported counts what an import added, and what is queued after it.
type Imported struct {
	Labels   int `json:"labels"`
	Posts    int `json:"posts"`
	Profiles int `json:"profiles"`
	model.Backlog
}

// Import takes over a skywatch-tail database, without changing it. It commits a page of rows at a time, and skips what
// is already here, so it can be stopped and repeated. It takes no cursor: that tool's cannot be trusted.
func (a Archive) Import(ctx context.Context, path string) (Imported, error) {
	i := importer{ctx: ctx, db: a.DB.Within(store.RunMemoryMB)}
	source, err := os.Stat(path)
	if err != nil {
		return i.added, config.Errorf("nothing to import: %w", err)
	}
	if target, err := os.Stat(a.DB.Path); err == nil && os.SameFile(source, target) {
		return i.added,
			config.Errorf("DB_PATH is the file to import: set DB_PATH to a new file, or rename the old one and import that")
	}
	unlock, err := i.db.Lock(ctx)
	if err != nil {
		return i.added, err
	}
	defer unlock()
	err = store.DB{Path: path, LockWait: a.DB.LockWait, MemoryMB: 2 * store.RunMemoryMB}.ReadTail(ctx,
		func(tail *store.Tx) error {
			return run.InOrder(
				func() error { return i.db.Migrate(ctx) },
				func() error { return eachPage(tail, "tail/labels", i.labels) },
				func() error { return eachPage(tail, "tail/posts", i.posts) },
				func() error { return eachPage(tail, "tail/profiles", i.profiles) },
				func() error { return eachPage(tail, "tail/blobs", i.blobs) },
				func() error { return i.db.Write(ctx, (*store.Tx).RankImported) },
			)
		})
	if err != nil {
		return i.added, err
	}
	err = i.db.Read(ctx, func(tx *store.Tx) (err error) {
		i.added.Backlog, err = tx.Backlog(store.Due{DueBy: tx.Now(), Storing: a.Storing})
		return err
	})
	return i.added, err
}

type importer struct {
	ctx   context.Context
	db    store.DB
	added Imported
}

func eachPage[T any](tail *store.Tx, query string, take func([]T) error) error {
	for page := (struct{ Limit, Offset int }{Limit: 50_000}); ; page.Offset += page.Limit {
		rows, err := store.Select[T](tail, query, page)
		if err != nil || len(rows) == 0 {
			return err
		}
		if err := take(rows); err != nil {
			return err
		}
	}
}

func (i *importer) labels(labels []model.Label) error {
	for j := range labels {
		labels[j].Subject, labels[j].Signature, labels[j].ReceivedAt = model.ParseSubject(labels[j].URI), model.Unchecked,
			i.db.Clock.Now()
	}
	var added []model.Label
	err := i.db.Write(i.ctx, func(tx *store.Tx) (err error) {
		if added, err = tx.SiftLabels(slices.Clone(labels)); err != nil {
			return err
		}
		added = slices.DeleteFunc(model.OneOfEach(added), func(l model.Label) bool { return l.ID != 0 })
		_, err = tx.SaveLabels(store.Labels{New: added})
		return err
	})
	i.added.Labels += len(added)
	return err
}

func (i *importer) posts(rows []model.Post) error {
	var content model.Content
	for _, post := range rows {
		// That tool files lists and profile records as empty posts. Their labels have queued them.
		if subject := model.ParseSubject(post.URI); subject.Kind == model.KindPost {
			post.DID, post.Source, post.FetchedAt = subject.DID, model.FromImport, i.db.Clock.Now()
			if found, err := fetch.ParseRecord(subject, "", []byte(`{"embeds":`+post.Embeds+`}`), post.Source); err == nil {
				post.Blobs = found.Blobs()
			}
			content.Posts = append(content.Posts, post)
		}
	}
	return i.content(content)
}

func (i *importer) profiles(rows []model.Profile) error {
	var content model.Content
	for _, profile := range rows {
		if model.ParseSubject(profile.DID.String()).DID != profile.DID {
			continue
		}
		for kind, cid := range map[string]string{"avatar": profile.AvatarCID, "banner": profile.BannerCID} {
			if ref := fetch.NewBlobRef(profile.DID.String(), profile.DID, cid); cid != "" {
				ref.Kind = kind
				profile.Blobs = append(profile.Blobs, ref)
			}
		}
		profile.Source, profile.FetchedAt = model.FromImport, i.db.Clock.Now()
		content.Profiles = append(content.Profiles, profile)
	}
	return i.content(content)
}

func (i *importer) content(content model.Content) error {
	var added model.Content
	err := i.db.Write(i.ctx, func(tx *store.Tx) (err error) {
		added, err = tx.ImportContent(content)
		return err
	})
	i.added.Posts, i.added.Profiles = i.added.Posts+len(added.Posts), i.added.Profiles+len(added.Profiles)
	return err
}

var hash64 = regexp.MustCompile(`^[0-9a-f]{16}$`)

func (i *importer) blobs(rows []store.TailBlob) error {
	for j, row := range rows {
		ref := fetch.NewBlobRef(row.URI, model.ParseSubject(row.URI).DID, row.BlobCID)
		ref.Kind, ref.Mimetype = row.Kind, row.Mimetype
		rows[j].BlobRef = ref
		if !hash64.MatchString(row.Ahash) {
			rows[j].Ahash = ""
		}
	}
	return i.db.Write(i.ctx, func(tx *store.Tx) error { return tx.ImportBlobs(rows) })
}
