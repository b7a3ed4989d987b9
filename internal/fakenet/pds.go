package fakenet

import (
	"net/http"
	"strconv"
)

// AddPDS starts a PDS.
func (n *Network) AddPDS() *Server {
	return n.Serve(n.methods(map[string]http.HandlerFunc{
		"getRepoStatus": n.getRepoStatus, "getRecord": n.getRecord, "getBlob": n.getBlob, "listRecords": n.listRecords,
		"resolveHandle": n.resolveHandle, "createSession": n.createSession,
		"refreshSession": n.authorized("refresh", n.issueTokens),
		"getSession":     n.authorized("access", replyEmpty), "getConfig": n.authorized("access", replyEmpty),
		"applyWrites": n.authorized("access", applyWrites), "putRecord": n.authorized("access", writeRecord),
		"deleteRecord": n.authorized("access", writeRecord), "emitEvent": n.authorized("access", n.emitEvent),
		"queryEvents": n.authorized("access", n.queryEvents),
	}))
}

// hosted returns the account if it lives on the server that r went to.
func (n *Network) hosted(r *http.Request, did string) *Account {
	if a := n.accounts[did]; a != nil && a.pds.URL == "http://"+r.Host {
		return a
	}
	return nil
}

func (n *Network) getRepoStatus(w http.ResponseWriter, r *http.Request) {
	switch a := n.hosted(r, r.URL.Query().Get("did")); {
	case a == nil:
		refuse(w, http.StatusBadRequest, "RepoNotFound", "Could not find repo")
	case a.status != "":
		reply(w, `{"did":`, quote(a.DID), `,"active":false,"status":`, quote(a.status), `}`)
	default:
		reply(w, `{"did":`, quote(a.DID), `,"active":true}`)
	}
}

func (n *Network) getRecord(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	a := n.hosted(r, query.Get("repo"))
	if a == nil || a.status != "" {
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Could not find repo")
		return
	}
	record, ok := a.records["at://"+a.DID+"/"+query.Get("collection")+"/"+query.Get("rkey")]
	if !ok {
		refuse(w, http.StatusBadRequest, "RecordNotFound", "Could not locate record")
		return
	}
	reply(w, record.view())
}

func (r Record) view() string {
	return `{"uri":` + quote(r.URI) + `,"cid":` + quote(r.CID) + `,"value":` + r.JSON + `}`
}

func (n *Network) getBlob(w http.ResponseWriter, r *http.Request) {
	cid := r.URL.Query().Get("cid")
	switch a := n.hosted(r, r.URL.Query().Get("did")); {
	case a == nil:
		refuse(w, http.StatusBadRequest, "RepoNotFound", "Could not find repo")
	case a.status == "deactivated":
		refuse(w, http.StatusBadRequest, "RepoDeactivated", "Repo has been deactivated")
	case a.status == "takendown":
		refuse(w, http.StatusBadRequest, "RepoTakendown", "Repo has been takendown")
	case a.blobs[cid] == nil:
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Blob not found")
	default:
		w.Header().Set("Content-Length", strconv.Itoa(len(a.blobs[cid])))
		_, _ = w.Write(a.blobs[cid])
	}
}
