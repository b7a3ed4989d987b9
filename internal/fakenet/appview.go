package fakenet

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

func (n *Network) indexed(did string) *Account {
	if a := n.accounts[did]; a != nil && a.pds == n.PDS && a.status == "" {
		return a
	}
	return nil
}

// serveBatch leaves out what view returns "" for, and refuses the whole batch for one bad item.
func serveBatch(w http.ResponseWriter, name string, items []string, view func(string) (string, error)) {
	if len(items) == 0 || len(items) > 25 {
		refuse(w, http.StatusBadRequest, "InvalidRequest", "give 1 to 25 items")
		return
	}
	var views []string
	for _, item := range items {
		v, err := view(item)
		if err != nil {
			refuse(w, http.StatusBadRequest, "InvalidRequest", err.Error())
			return
		}
		if v != "" {
			views = append(views, v)
		}
	}
	reply(w, `{"`, name, `":[`, strings.Join(views, ","), `]}`)
}

func (n *Network) getPosts(w http.ResponseWriter, r *http.Request) {
	serveBatch(w, "posts", r.URL.Query()["uris"], func(item string) (string, error) {
		uri, err := syntax.ParseATURI(item)
		if err != nil {
			return "", err
		}
		author := n.indexed(uri.Authority().String())
		if author == nil || author.records[item].URI == "" || uri.Collection() != model.PostCollection {
			return "", nil
		}
		record, labels := author.records[item], ""
		if author.private {
			labels = `{"val":"!no-unauthenticated"}`
		}
		return fmt.Sprintf(`{"uri":%q,"cid":%q,"author":{"did":%q,"handle":%q,"labels":[%s]},"record":%s}`,
			item, record.CID, author.DID, author.Handle, labels, record.JSON), nil
	})
}

func (n *Network) getProfiles(w http.ResponseWriter, r *http.Request) {
	serveBatch(w, "profiles", r.URL.Query()["actors"], func(did string) (string, error) {
		a := n.indexed(did)
		if _, err := syntax.ParseAtIdentifier(did); err != nil || a == nil {
			return "", err
		}
		record := gjson.Parse(a.records["at://"+did+"/"+model.ProfileCollection+"/self"].JSON)
		fields := []string{`"did":` + quote(did), `"handle":` + quote(a.Handle)}
		for _, field := range []string{"displayName", "description"} {
			if value := record.Get(field); value.Str != "" {
				fields = append(fields, quote(field)+":"+value.Raw)
			}
		}
		for _, kind := range []string{"avatar", "banner"} {
			if link := record.Get(kind + ".ref.$link").Str; link != "" {
				fields = append(fields, quote(kind)+":"+quote(n.AppView.URL+"/img/"+kind+"/plain/"+did+"/"+link))
			}
		}
		return "{" + strings.Join(fields, ",") + "}", nil
	})
}

func (n *Network) resolveHandle(w http.ResponseWriter, r *http.Request) {
	for _, a := range n.accounts {
		if a.Handle == r.URL.Query().Get("handle") {
			reply(w, `{"did":`, quote(a.DID), `}`)
			return
		}
	}
	refuse(w, http.StatusBadRequest, "InvalidRequest", "Unable to resolve handle")
}
