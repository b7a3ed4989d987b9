package fakenet

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"sync"
	"time"
)

// Server is one service on a loopback port.
type Server struct {
	URL string

	server   *httptest.Server
	handler  http.Handler
	mu       sync.Mutex
	fault    Fault
	requests []*http.Request
}

// Fault may answer a request in the server's place, and reports whether it did.
type Fault func(http.ResponseWriter, *http.Request) bool

// Serve starts a server that closes with the network.
func (n *Network) Serve(handler http.Handler) *Server {
	s := &Server{handler: handler}
	s.server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests = append(s.requests, r)
		fault := s.fault
		s.mu.Unlock()
		if fault == nil || !fault(w, r) {
			handler.ServeHTTP(w, r)
		}
	}))
	s.URL = s.server.URL
	n.locked(func() { n.servers = append(n.servers, s) })
	return s
}

// SetFault installs a fault, or with nil clears it.
func (s *Server) SetFault(fault Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fault = fault
}

// Requests returns the requests so far whose path ends in method: "getPosts", or "" for all.
func (s *Server) Requests(method string) []*http.Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	var matching []*http.Request
	for _, r := range s.requests {
		if strings.HasSuffix(r.URL.Path, method) {
			matching = append(matching, r)
		}
	}
	return matching
}

// Status answers everything with an error. headers are names and values in turn.
func Status(code int, headers ...string) Fault {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		refuse(w, code, strings.ReplaceAll(http.StatusText(code), " ", ""), "")
		return true
	}
}

// HTML answers as a captive portal does.
func HTML(w http.ResponseWriter, _ *http.Request) bool {
	w.Header().Set("Content-Type", "text/html")
	_, _ = io.WriteString(w, "<html><body>Please sign in</body></html>")
	return true
}

// HangUp closes the connection without an answer.
func HangUp(http.ResponseWriter, *http.Request) bool { panic(http.ErrAbortHandler) }

// Stall sends the start of an answer and nothing more.
func Stall(w http.ResponseWriter, r *http.Request) bool {
	_, _ = io.Copy(io.Discard, r.Body)
	if r.Method != http.MethodHead { // whose start would be all of it
		w.Header().Set("Content-Length", "1000")
		_, _ = io.WriteString(w, "{")
		_ = http.NewResponseController(w).Flush()
	}
	<-r.Context().Done()
	return true
}

// LoseReply does the work, and then closes the connection without an answer.
func (s *Server) LoseReply(w http.ResponseWriter, r *http.Request) bool {
	s.handler.ServeHTTP(httptest.NewRecorder(), r)
	return HangUp(w, r)
}

// When limits a fault to requests whose URL, unescaped, contains part.
func When(part string, fault Fault) Fault {
	return func(w http.ResponseWriter, r *http.Request) bool {
		words := []string{r.URL.Path}
		for _, values := range r.URL.Query() {
			words = append(words, values...)
		}
		return strings.Contains(strings.Join(words, " "), part) && fault(w, r)
	}
}

// Times limits a fault to the first n requests.
func Times(n int, fault Fault) Fault {
	var mu sync.Mutex
	return func(w http.ResponseWriter, r *http.Request) bool {
		mu.Lock()
		n--
		applies := n >= 0
		mu.Unlock()
		return applies && fault(w, r)
	}
}

// For limits a fault to a stretch of time, which begins with the first request.
func For(duration time.Duration, fault Fault) Fault {
	began := sync.OnceValue(time.Now)
	return func(w http.ResponseWriter, r *http.Request) bool {
		return time.Since(began()) < duration && fault(w, r)
	}
}

// methods routes XRPC calls by the last part of their name, holding the network's lock.
func (n *Network) methods(handlers map[string]http.HandlerFunc) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler := handlers[strings.TrimPrefix(path.Ext(r.URL.Path), ".")]
		if handler == nil {
			refuse(w, http.StatusNotImplemented, "MethodNotImplemented", "Method Not Implemented")
			return
		}
		// The answer is buffered, so that a slow client does not hold the lock.
		answer := httptest.NewRecorder()
		n.locked(func() { handler(answer, r) })
		maps.Copy(w.Header(), answer.Header())
		w.WriteHeader(answer.Code)
		_, _ = answer.Body.WriteTo(w)
	})
}

func refuse(w http.ResponseWriter, code int, name, message string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_, _ = io.WriteString(w, `{"error":`+quote(name)+`,"message":`+quote(message)+`}`)
}

// reply joins parts into a JSON answer. Records go out byte for byte, however broken a test has made them.
func reply(w http.ResponseWriter, parts ...string) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = io.WriteString(w, strings.Join(parts, ""))
}

func quote(s string) string {
	quoted, _ := json.Marshal(s)
	return string(quoted)
}
