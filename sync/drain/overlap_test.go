package drain

import (
	"testing"
	"time"

	kit "skywatch/testkit"
)

func TestAGapExpiresOnlyWhenItIsOldAndARunHasReadPastIt(t *testing.T) {
	start := time.Now()
	old := start.Add(-time.Minute)
	passed, young, unreached := gap{1, 5, old}, gap{10, 15, start.Add(time.Minute)}, gap{20, 25, old}
	o := overlap{Gaps: []gap{passed, young, unreached}}
	o.expire(start, 22)
	kit.Equal(t, "gaps", o.Gaps, []gap{young, unreached})
}
