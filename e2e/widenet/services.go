package main

import (
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
)

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body)
}

func refuse(w http.ResponseWriter, name string) {
	reply(w, http.StatusBadRequest, object{"error": name, "message": name})
}

func notImplemented(w http.ResponseWriter) {
	reply(w, http.StatusNotImplemented, object{"error": "MethodNotImplemented"})
}

func directory(w http.ResponseWriter, r *http.Request) {
	did := r.URL.Path[1:]
	a, ok := parseAccount(did)
	if !ok {
		reply(w, http.StatusNotFound, object{"message": "DID not registered: " + did})
		return
	}
	tally.note("identity", did)
	services := []object{
		{"id": "#atproto_pds", "type": "AtprotoPersonalDataServer", "serviceEndpoint": hostURLs[a.host()]},
	}
	doc := object{"id": did, "alsoKnownAs": []string{"at://" + a.handle()}}
	if a == labeler {
		key, err := labelKey.PublicKey()
		must(err)
		doc["verificationMethod"] = []object{{"id": did + "#atproto_label", "type": "Multikey",
			"controller": did, "publicKeyMultibase": key.Multibase()}}
		services = append(services, object{"id": "#atproto_labeler", "type": "AtprotoLabeler", "serviceEndpoint": labelerURL})
	}
	doc["service"] = services
	reply(w, http.StatusOK, doc)
}

func appView(w http.ResponseWriter, r *http.Request) {
	query, found := r.URL.Query(), []object{}
	if len(query["uris"])+len(query["actors"]) > 25 {
		refuse(w, "InvalidRequest")
		return
	}
	switch strings.TrimPrefix(r.URL.Path, "/xrpc/") {
	case "app.bsky.feed.getPosts":
		for _, uri := range query["uris"] {
			p, ok := parsePost(uri)
			tally.asked(p)
			if ok && p.exists() {
				author := object{"did": p.author().did(), "handle": p.author().handle()}
				found = append(found, object{
					"uri": uri, "cid": p.cid(), "author": author, "record": p.record(), "indexedAt": stamp(began),
				})
			}
		}
		reply(w, http.StatusOK, object{"posts": found})
	case "app.bsky.actor.getProfiles":
		for _, did := range query["actors"] {
			if a, ok := parseAccount(did); ok && a.status() == "" {
				avatar := "https://cdn.example.com/img/avatar/plain/" + did + "/" + a.avatar().cid()
				found = append(found, object{"did": did, "handle": a.handle(), "displayName": "User", "avatar": avatar})
			}
		}
		reply(w, http.StatusOK, object{"profiles": found})
	case "app.bsky.labeler.getServices":
		reply(w, http.StatusOK, object{"views": found})
	default:
		notImplemented(w)
	}
}

func pds(host int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		did, method := r.FormValue("did")+r.FormValue("repo"), strings.TrimPrefix(r.URL.Path, "/xrpc/com.atproto.")
		a, ok := parseAccount(did)
		switch {
		case !ok || a.host() != host || a.status() == "deleted":
			refuse(w, "RepoNotFound")
		case method == "sync.getRepoStatus" && a.status() != "":
			reply(w, http.StatusOK, object{"did": did, "active": false, "status": a.status()})
		case method == "sync.getRepoStatus":
			reply(w, http.StatusOK, object{"did": did, "active": true})
		case method == "repo.getRecord" && a.status() != "":
			refuse(w, "InvalidRequest")
		case method == "repo.getRecord":
			p, ok := parsePost("at://" + did + "/" + r.FormValue("collection") + "/" + r.FormValue("rkey"))
			if ok && p.exists() {
				reply(w, http.StatusOK, object{"uri": p.uri(), "cid": p.cid(), "value": p.record()})
			} else {
				refuse(w, "RecordNotFound")
			}
		case method == "sync.getBlob":
			getBlob(w, a, r.FormValue("cid"))
		default:
			notImplemented(w)
		}
	}
}

func getBlob(w http.ResponseWriter, owner account, id string) {
	value, ok := named.Load(id)
	switch {
	case owner.status() == "takendown":
		refuse(w, "RepoTakendown")
	case owner.status() == "deactivated":
		refuse(w, "RepoDeactivated")
	case !ok:
		reply(w, http.StatusBadRequest, object{"error": "InvalidRequest", "message": "Blob not found"})
	default:
		b := value.(blob)
		size := len(b.picture().body) + len(b.trailer())
		tally.note("image", id)
		tally.add("image_bytes", size)
		w.Header().Set("Content-Type", "image/jpeg")
		w.Header().Set("Content-Length", strconv.Itoa(size))
		_, _ = w.Write(b.picture().body)
		_, _ = w.Write(b.trailer())
	}
}
