package dataset

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"skywatch/wire"

	kit "skywatch/testkit"
)

func TestReportShowsWhatWaitsAndWhatModeratorsOverruled(t *testing.T) {
	w := newWorld(t, `
		INSERT INTO actions BY NAME
		SELECT state, kind, uri(who, 'p') AS uri, 'did:plc:' || who AS did, 'spam' AS val, 'text' AS source, 'spam#1' AS rule, 'kettles' AS rule_name,
			who AS key, detail, '{"why":"the words of the post"}' AS evidence, DATE '2026-01-01' AS planned_at, planned_at AS updated_at,
			if(state = 'sent', planned_at, NULL) AS first_sent_at
		FROM (VALUES ('a', 'planned', 'label', NULL), ('b', 'sent', 'label', NULL), ('c', 'sent', 'label', NULL), ('c', 'sent', 'unlabel', NULL),
			('d', 'cancelled', 'label', 'a moderator has overruled it'), ('e', 'cancelled', 'label', NULL), ('g', 'sent', 'label', NULL)) t(who, state, kind, detail);
		INSERT INTO matches (rule, source, label, uri, did, field, found_at) VALUES ('spam#1', 'text', 'spam', uri('f', 'p'), 'did:plc:f', 'text', '2026-01-01');
		INSERT INTO labels BY NAME FROM label('b', uri('b', 'p'), 'spam', 2, neg := true) UNION ALL FROM label('c', uri('c', 'p'), 'spam', 2, neg := true)
			UNION ALL FROM label('a', 'did:plc:a', 'spam', 2) UNION ALL FROM label('g', uri('g', 'p'), 'spam', 2, neg := true, src := 'did:plc:other');
		INSERT INTO accounts (did, handle, handle_source) VALUES ('did:plc:a', 'alice.test', 'appview');
		INSERT INTO subjects (uri, kind, state, reason, labeled_at) VALUES ('x', 'post', 'gone', 'takendown', '2026-01-01');
		INSERT INTO runs (command, started_at, seconds, outcome, stopped, errors) VALUES ('sync', '2026-01-01', 1, 'degraded', 'caught_up', ['the <PDS> is down'])`)
	kit.Check(t, Report(t.Context(), wire.DB(w.Settings()), "did:plc:mod", filepath.Join(w.Dir, "report.html")))
	page := kit.Files(t, w.Dir)["report.html"]
	kit.Contains(t, page, `href="https://bsky.app/profile/did:plc:a/post/p"`, `href="https://bsky.app/profile/did:plc:a"`)
	kit.Equal(t, "days drawn for one day of labels", strings.Count(page, `<span style="height`), 14)
	words := strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, " ")), " ")
	kit.Contains(t, words, "Waiting for review: 1", "Label a post by @alice.test as spam", "kettles 7 2 3 1 1", "gone: taken down",
		"partly failed caught up", "the &lt;PDS&gt; is down")
	kit.Equal(t, "the page shows a post", strings.Contains(page, "words of the post"), false)
}
