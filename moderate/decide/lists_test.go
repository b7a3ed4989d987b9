package decide

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"

	kit "skywatch/testkit"
)

const own, other = "did:plc:own", "did:plc:other"

// register is a list as docs/rules.md tells it, kept by brute force.
type register struct {
	words    map[[2]string]Label // by labeler and value
	isMember bool
}

func (r *register) update(now time.Time, prunes, isExempt bool) {
	belongs := false
	for _, label := range r.words {
		isActive := !label.Neg && (label.Exp.IsZero() || label.Exp.After(now))
		belongs = belongs || isActive && !r.words[[2]string{own, label.Val}].Neg
	}
	switch {
	case belongs:
		r.isMember = r.isMember || !isExempt
	case len(r.words) > 0, prunes:
		r.isMember = false
	}
}

func TestRandomHistoriesOfAListAgreeWithARegister(t *testing.T) {
	changes := 0
	for seed := range uint64(500) {
		random, now := rand.New(rand.NewPCG(seed, 13)), time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
		prunes, labelers, vals := seed%2 == 0, []string{own, other}, []string{"spam", "scam"}
		lists := Lists{Own: own, Followed: labelers, Whole: []string{"list"}, Exempt: map[syntax.DID]bool{}}
		for _, val := range vals {
			lists.Feeds = append(lists.Feeds, Feed{List: "list", Label: val, Ready: labelers, Prune: prunes})
		}
		r, account := register{words: map[[2]string]Label{}}, Account{DID: did}
		for step := range 30 {
			now = now.Add(time.Hour)
			label := Label{Src: syntax.DID(labelers[random.IntN(2)]), Val: vals[random.IntN(2)], Cts: now}
			switch choice := random.IntN(6); choice {
			case 0: // by hand
				account.Items = append(account.Items, model.ListItem{List: "list", DID: did, Rkey: fmt.Sprint("hand", step)})
				r.isMember = true
			case 1:
				lists.Exempt[did] = !lists.Exempt[did]
			default:
				if choice == 2 {
					label.Exp = now.Add(3 * time.Hour)
				}
				label.Neg = choice > 3
				r.words[[2]string{label.Src.String(), label.Val}] = label
			}
			account.Labels = slices.Collect(maps.Values(r.words))
			plan := lists.Wants(account, now)
			for _, action := range slices.Concat(plan.Wanted, plan.Prunes) {
				changes++
				account.Items = slices.DeleteFunc(account.Items, func(item model.ListItem) bool { return item.Rkey == action.Rkey })
				if action.Kind == model.ListAdd {
					account.Items = append(account.Items, model.ListItem{List: "list", DID: did, Rkey: fmt.Sprint(step)})
				}
			}
			r.update(now, prunes, lists.Exempt[did])
			kit.Equal(t, fmt.Sprint("seed ", seed, ", step ", step), len(account.Items) > 0, r.isMember)
		}
	}
	if changes < 1000 {
		t.Errorf("only %d changes were made", changes)
	}
}

func TestAPruneMayTakeUpToHalfOfAList(t *testing.T) {
	twoAccounts := []model.Action{{DID: "did:plc:a"}, {DID: "did:plc:a"}, {DID: "did:plc:b"}}
	for members, want := range map[int]bool{3: false, 4: true} {
		_, isAllowed := Prune(twoAccounts, members)
		kit.Equal(t, fmt.Sprint("two of ", members), isAllowed, want)
	}
}
