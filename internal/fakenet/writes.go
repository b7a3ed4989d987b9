package fakenet

import (
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

const listItems = "app.bsky.graph.listitem"

// List makes a list, and returns its URI.
func (a *Account) List(rkey string) string {
	return a.Put("app.bsky.graph.list", rkey, `{"name":"list"}`).URI
}

// AddItem puts an account on a list, as its owner might by hand.
func (a *Account) AddItem(list, did, rkey string) Record {
	return a.Put(listItems, rkey, `{"list":`+quote(list)+`,"subject":`+quote(did)+`}`)
}

// Members returns the subject of each item of a list, sorted.
func (a *Account) Members(list string) (dids []string) {
	a.network.locked(func() {
		for _, record := range a.records {
			if gjson.Get(record.JSON, "list").Str == list {
				dids = append(dids, gjson.Get(record.JSON, "subject").Str)
			}
		}
	})
	slices.Sort(dids)
	return dids
}

func (a *Account) uriOf(write gjson.Result) string {
	return "at://" + a.DID + "/" + write.Get("collection").Str + "/" + write.Get("rkey").Str
}

func (n *Network) listRecords(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	a := n.hosted(r, query.Get("repo"))
	var views []string
	cursor := ""
	for _, uri := range slices.Backward(slices.Sorted(maps.Keys(a.records))) {
		if len(views) < 100 && strings.Contains(uri, "/"+query.Get("collection")+"/") &&
			(!query.Has("cursor") || path.Base(uri) < query.Get("cursor")) {
			views, cursor = append(views, a.records[uri].view()), `,"cursor":`+quote(path.Base(uri))
		}
	}
	reply(w, `{"records":[`, strings.Join(views, ","), `]`, cursor, `}`)
}

// applyWrites fails whole, with a bare 500, if it creates what exists or deletes what does not.
func applyWrites(w http.ResponseWriter, r *http.Request, a *Account) {
	writes := input(r).Get("writes").Array()
	if len(writes) > 200 {
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Too many writes. Max: 200")
		return
	}
	for _, write := range writes {
		if _, exists := a.records[a.uriOf(write)]; exists == write.Get("value").Exists() {
			refuse(w, http.StatusInternalServerError, "InternalServerError", "Internal Server Error")
			return
		}
	}
	for _, write := range writes {
		a.apply(write, write.Get("value"))
	}
	reply(w, "{}")
}

// writeRecord is putRecord and deleteRecord, which may be repeated.
func writeRecord(w http.ResponseWriter, r *http.Request, a *Account) {
	write := input(r)
	a.apply(write, write.Get("record"))
	reply(w, "{}")
}

func (a *Account) apply(write, value gjson.Result) {
	delete(a.records, a.uriOf(write))
	if value.Exists() {
		a.put(write.Get("collection").Str, write.Get("rkey").Str, value.Raw)
	}
}
