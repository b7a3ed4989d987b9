package drain

import (
	"context"
	"slices"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
)

// The bounds of an estimate, in seqs.
const (
	mostUnread  = 1 << 27
	leastUnread = 10_000
)

// EstimateUnread tells how many seqs lie beyond a stream's cursor, to within a sixth, or zero if it cannot.
//
// It comes down on the head from above. A cursor beyond the head costs a server nothing, while one below it makes some
// servers send all that follows, so it stops at the first of those.
func EstimateUnread(ctx context.Context, client *fetch.Client, settings *config.Settings, stream model.Stream) int64 {
	prober := newProber(ctx, client, stream.URL, slices.Contains(settings.StreamURLs, stream.URL))
	for unread := int64(mostUnread); unread > leastUnread; unread -= unread / 4 {
		wait, cancel := context.WithTimeout(ctx, settings.Patience())
		isBeyond, answered := prober.probe(wait, stream.Cursor+unread)
		cancel()
		switch {
		case !answered, !isBeyond && unread == mostUnread:
			return 0
		case !isBeyond:
			return unread + unread/6
		}
	}
	return leastUnread / 2
}
