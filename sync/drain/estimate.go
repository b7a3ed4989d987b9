package drain

import (
	"context"
	"time"

	"skywatch/internal/run"
)

// estimateUnread finds each stream's head to within a few percent, by probing.
func (d *Drain) estimateUnread(ctx context.Context, followers []*follower) {
	ctx, cancel := context.WithTimeout(ctx, min(run.TimeLeft(ctx)/4, 5*time.Second))
	defer cancel()
	for _, f := range followers {
		prober := newProber(ctx, d.Client, f.stream.URL, f.trusted)
		low, high := int64(0), int64(0) // more than low seqs are unread, and at most high
		for ask := int64(1000); ctx.Err() == nil && ask < 1<<40; {
			isHead, answered := prober.probe(ctx, f.stream.Cursor+ask)
			if isHead {
				high = ask
			} else {
				low = ask
			}
			if ask = (low + high) / 2; high == 0 {
				ask = 8 * low
			}
			if !answered || high > 0 && high-low <= max(high/16, 1000) {
				d.Meter.Unread.Add(max(low, (low+high)/2))
				break
			}
		}
	}
}
