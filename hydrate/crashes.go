package hydrate

import (
	"fmt"

	"skywatch/fetch"
	"skywatch/internal/run"
)

var errCrashed = fmt.Errorf("%d runs in a row were killed while they were at work on it", run.Strikes)

// setsAside reports whether a subject or a blob has killed too many runs to be tried again, and says so.
func (p Pipeline) setsAside(key string) bool {
	isCause := p.Crashes.StrikesOf(key) >= run.Strikes
	if isCause {
		p.Report.Warn("%s is set aside: %v. `skywatch sync --retry-failed` tries it again", key, errCrashed)
	}
	return isCause
}

// watched makes a request that gets the blame if the run dies meanwhile.
func (p Pipeline) watched(in phase, request func() error, keys ...string) error {
	end, err := p.Crashes.Begin(in.ctx, keys...)
	if err != nil {
		return fetch.ErrNoTime
	}
	err = request()
	end() // not deferred: a panic must leave it under way
	return err
}
