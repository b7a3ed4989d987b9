package sync

import (
	"testing"
	"time"

	kit "skywatch/testkit"
)

func TestHowLongACatchUpGoesOn(t *testing.T) {
	const forever = time.Hour
	down := []string{"AppView"}
	for name, c := range map[string]struct {
		every roundEnd
		want  time.Duration
	}{
		"nothing left":                      {roundEnd{didWork: true}, 0},
		"only failing work":                 {roundEnd{hasWork: true}, 0},
		"work that gets done":               {roundEnd{hasWork: true, didWork: true}, forever},
		"an outage":                         {roundEnd{hasWork: true, outages: down}, 5 * time.Minute},
		"an outage, while new labels come":  {roundEnd{hasWork: true, didWork: true, outages: down}, 5 * time.Minute},
		"an outage, with labels still left": {roundEnd{moreLabels: true, outages: down}, forever},
		"an outage, while old work is done": {roundEnd{hasWork: true, didWork: true, didOldWork: true, outages: down}, forever},
		"a dead labeler, and new labels":    {roundEnd{hasWork: true, didWork: true, hasDead: true}, 0},
		"a rate limit, and new labels":      {roundEnd{hasWork: true, didWork: true, rateLimited: true}, 15 * time.Minute},
		"a rate limit that allows nothing":  {roundEnd{hasWork: true, rateLimited: true}, 15 * time.Minute},
	} {
		pace, start := pacer{outageLimit: defaultOutageLimit}, time.Unix(1_800_000_000, 0)
		var elapsed time.Duration
		for elapsed < forever {
			pause, goOn := pace.after(c.every, start.Add(elapsed))
			if !goOn {
				break
			}
			elapsed += pause + time.Second
		}
		kit.Equal(t, name, elapsed.Truncate(time.Minute), c.want)
	}
}
