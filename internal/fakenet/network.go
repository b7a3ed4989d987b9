// Package fakenet is a small Bluesky network on loopback sockets, for tests and the demo. Where a test relies on how a
// server behaves, e2e/ holds the real one to the same behaviour.
package fakenet

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"net/http"
	"strings"
	"sync"
)

// Network is a directory, an AppView, a relay, a PDS and a labeler. Its methods are safe for concurrent use.
type Network struct {
	PLC, AppView, Relay, PDS *Server
	Labeler                  *Labeler

	mu       sync.Mutex
	servers  []*Server
	accounts map[string]*Account
	tokens   map[string]*Account
	serial   int
	closed   chan struct{}
}

// New starts an empty network.
func New() *Network {
	n := &Network{accounts: map[string]*Account{}, tokens: map[string]*Account{}, closed: make(chan struct{})}
	n.PLC = n.Serve(http.HandlerFunc(n.serveDIDDocument))
	n.AppView = n.Serve(n.methods(map[string]http.HandlerFunc{
		"getPosts": n.getPosts, "getProfiles": n.getProfiles, "resolveHandle": n.resolveHandle, "getServices": n.getServices,
	}))
	n.Relay = n.Serve(n.methods(map[string]http.HandlerFunc{"listReposByCollection": n.listLabelers}))
	n.PDS = n.AddPDS()
	n.Labeler = n.AddLabeler("labeler")
	return n
}

// Close stops every server.
func (n *Network) Close() {
	close(n.closed)
	for _, s := range n.servers {
		s.server.CloseClientConnections()
		s.server.Close()
	}
}

// Env is the settings that point every service at this network.
func (n *Network) Env() []string {
	return []string{
		"WSS_URL=" + n.Labeler.StreamURL(), "APPVIEW_URL=" + n.AppView.URL, "PLC_URL=" + n.PLC.URL,
		"ALLOW_PRIVATE_HOSTS=true", "RATE_LIMIT=0", "PDS=" + n.PDS.URL, "RELAY_URL=" + n.Relay.URL,
	}
}

func (n *Network) locked(fn func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	fn()
}

// DID is the identifier that an account of that name has, or would have.
func DID(name string) string {
	digest := sha256.Sum256([]byte(name))
	return "did:plc:" + strings.ToLower(base32.StdEncoding.EncodeToString(digest[:15]))
}

func (n *Network) serveDIDDocument(w http.ResponseWriter, r *http.Request) {
	did, wantsLog := strings.CutSuffix(strings.TrimPrefix(r.URL.Path, "/"), "/log/audit")
	var document string
	n.locked(func() {
		if a := n.accounts[did]; a != nil && wantsLog && a.labeler != nil {
			document = a.labeler.auditLog()
		} else if a != nil {
			document = a.document()
		}
	})
	if document == "" {
		w.WriteHeader(http.StatusNotFound)
		document = `{"message":` + quote("DID not registered: "+did) + `}`
	}
	reply(w, document)
}

func (a *Account) document() string {
	keys, services := "",
		fmt.Sprintf(`{"id":"#atproto_pds","type":"AtprotoPersonalDataServer","serviceEndpoint":%q}`, a.pds.URL)
	if l := a.labeler; l != nil {
		public := l.keyLog[len(l.keyLog)-1].key
		keys = fmt.Sprintf(`{"id":"%s#atproto_label","type":"Multikey","controller":%[1]q,"publicKeyMultibase":%q}`,
			a.DID, public.Multibase())
		services += fmt.Sprintf(`,{"id":"#atproto_labeler","type":"AtprotoLabeler","serviceEndpoint":%q}`, l.URL)
	}
	return fmt.Sprintf(`{"id":%q,"alsoKnownAs":["at://%s"],"verificationMethod":[%s],"service":[%s]}`,
		a.DID, a.Handle, keys, services)
}
