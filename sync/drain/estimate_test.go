package drain_test

import (
	"testing"

	"skywatch/fetch"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync/drain"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestTheUnreadAreEstimatedToWithinASixth(t *testing.T) {
	const cursor, unread = 500_000, 3_000_000
	w := story.NewWorld(t, "MAX_DURATION=12s")
	w.Labeler.Skip(cursor + unread)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	client, stream := fetch.NewClient(wire.Network(w.Settings())), model.Stream{URL: w.Labeler.StreamURL(), Cursor: cursor}
	if got := drain.EstimateUnread(t.Context(), client, stream, true); got < unread*5/6 || got > unread*7/6 {
		t.Errorf("estimated %d, of %d", got, unread)
	}
	w.Labeler.SetQuirks(fakenet.Quirks{NoFutureCursor: true})
	kit.Equal(t, "estimate of a stream that does not tell", drain.EstimateUnread(t.Context(), client, stream, true), 0)
}
