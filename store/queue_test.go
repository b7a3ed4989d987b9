package store_test

import (
	"testing"

	"skywatch/internal/model"
	"skywatch/store"
	kit "skywatch/testkit"
)

func TestWhatDoesNotFitIsTheOldest(t *testing.T) {
	db, file := newDatabase(t)
	file.Create()
	file.Exec(`INSERT INTO subjects (uri, did, kind, state, reason, labeled_at)
		SELECT 'day ' || day, 'did:web:a.test', 'post', 'pending', if(day % 2 = 0, 'not_in_appview', NULL), make_date(2026, 1, day) FROM range(1, 7) t(day)`)
	var uris []string
	kit.Check(t, db.Read(t.Context(), func(tx *store.Tx) error {
		due, _, err := tx.DueSubjects(nil, store.Due{DueBy: model.Now(), Limit: 2})
		for _, subject := range due {
			uris = append(uris, subject.URI)
		}
		return err
	}))
	kit.Equal(t, "due", uris, []string{"day 6", "day 5", "day 4", "day 3"})
}

func TestAQueryAboutTheTablesFindsOnlyTheDatabasesOwn(t *testing.T) {
	w := kit.NewWorld(t)
	w.Create()
	w.Want("SELECT table_name FROM duckdb_tables() WHERE temporary")
	kit.Equal(t, "rows of a long answer", len(w.Rows("FROM range(25000)")), 25000)
}
