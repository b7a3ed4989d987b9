package drain

import (
	"context"

	"skywatch/fetch"
	"skywatch/internal/model"
)

// The bounds of an estimate, in seqs.
const (
	mostUnread  = 1 << 27
	leastUnread = 10_000
)

// EstimateUnread tells how many seqs lie beyond a stream's cursor, to within a sixth, or zero if it cannot.
func EstimateUnread(ctx context.Context, client *fetch.Client, stream model.Stream, trusted bool) int64 {
	p := prober{client, stream.URL, trusted, client.Patience}
	found := p.descend(ctx, stream.Cursor, shrinking(mostUnread, leastUnread, 4))
	switch unread := found.reaches - stream.Cursor; {
	case found.answer == beyond:
		return leastUnread / 2
	case found.answer == more && unread < mostUnread:
		return unread + unread/7
	}
	return 0
}
