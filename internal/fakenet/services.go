package fakenet

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

// Definition is what a labeler says of one label, in English.
type Definition struct{ Val, Name, Description string }

// Define replaces the labeler's definitions.
func (l *Labeler) Define(definitions ...Definition) {
	var values, entries []string
	for _, d := range definitions {
		values = append(values, quote(d.Val))
		entries = append(entries,
			fmt.Sprintf(`{"identifier":%s,"severity":"inform","blurs":"none","locales":[{"lang":"en","name":%s,"description":%s}]}`,
				quote(d.Val), quote(d.Name), quote(d.Description)))
	}
	l.SetPolicies(`{"labelValues":[` + strings.Join(values, ",") + `],"labelValueDefinitions":[` +
		strings.Join(entries, ",") + `]}`)
}

// SetPolicies is Define for any JSON.
func (l *Labeler) SetPolicies(json string) { l.network.locked(func() { l.policies = json }) }

// SetLikes says how many people like the labeler.
func (l *Labeler) SetLikes(likes int) { l.network.locked(func() { l.likes = likes }) }

func (n *Network) getServices(w http.ResponseWriter, r *http.Request) {
	serveBatch(w, "views", r.URL.Query()["dids"], func(did string) (string, error) {
		a := n.indexed(did)
		if a == nil || a.labeler == nil {
			return "", nil
		}
		name := gjson.Get(a.records["at://"+did+"/"+model.ProfileCollection+"/self"].JSON, "displayName").Str
		return fmt.Sprintf(`{"creator":{"did":%q,"handle":%q,"displayName":%s},"likeCount":%d,"policies":%s}`,
			did, a.Handle, quote(name), a.labeler.likes, a.labeler.policies), nil
	})
}

// listLabelers has pages of two, as a server may whatever limit it is given.
func (n *Network) listLabelers(w http.ResponseWriter, r *http.Request) {
	var repos []string
	for _, did := range slices.Sorted(maps.Keys(n.accounts)) {
		if n.accounts[did].labeler != nil {
			repos = append(repos, `{"did":`+quote(did)+`}`)
		}
	}
	start, _ := strconv.Atoi(r.URL.Query().Get("cursor"))
	end, cursor := min(start+2, len(repos)), ""
	if end < len(repos) {
		cursor = fmt.Sprintf(`,"cursor":"%d"`, end)
	}
	reply(w, `{"repos":[`, strings.Join(repos[start:end], ","), `]`, cursor, `}`)
}
