package drain

import (
	"testing"

	kit "skywatch/testkit"
)

func TestASilentStreamKeepsNoBudgetFromTheOthers(t *testing.T) {
	silent := &follower{}
	silent.allowance.add(amount{labels: 48})
	s := sharing{reading: map[*follower]bool{silent: false}}
	s.await(0)
	kit.Equal(t, "labels that it gives up while nobody wants them", s.unshared.get().labels, 0)
	s.hungry = []*follower{{}}
	for _, want := range []int{24, 36, 42} {
		s.await(0)
		kit.Equal(t, "labels that it has given up", s.unshared.get().labels, want)
	}
}
