// Command widenet simulates the shape of the public network on loopback. See README.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"
)

var (
	seed     = flag.Uint64("seed", 1, "chooses the world")
	history  = flag.Uint64("labels", 3_000_000, "labels issued over the last year")
	signed   = flag.Uint64("signed", 100_000, "how many of the newest of them are signed; live labels always are")
	accounts = flag.Uint64("accounts", 1_000_000, "accounts")
	liveRate = flag.Float64("live", 2, "new labels a second")
	postRate = flag.Float64("posts", 45, "posts a second on Jetstream")
	latency  = flag.Duration("latency", 80*time.Millisecond, "of each request; twice this for the AppView")
	lifetime = flag.Duration("for", time.Hour, "exit after this long")

	began      = time.Now()
	named      sync.Map // CID to blob
	hostURLs   []string
	labelerURL string
)

func main() {
	flag.Parse()
	paint()
	signHistory()
	for host := range bigHosts + tailHosts {
		switch {
		case refusesConnections(host):
			listener := listen()
			hostURLs = append(hostURLs, "http://"+listener.Addr().String())
			defer time.AfterFunc(time.Second, func() { must(listener.Close()) }).Stop() // once no other server can take its port
		case neverAnswers(host):
			hostURLs = append(hostURLs, serve(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
		default:
			hostURLs = append(hostURLs, serve(distant("pds", 1, 3000, 5*time.Minute, pds(host))))
		}
	}
	labelerURL = serve(distant("stream", 1, 3000, 5*time.Minute, subscribeLabels))
	fmt.Printf("WSS_URL=ws%s/xrpc/com.atproto.label.subscribeLabels\nAPPVIEW_URL=%s\nPLC_URL=%s\nJETSTREAM_URL=ws%s/subscribe\nPDS=%s\nRELAY_URL=%[5]s\nALLOW_PRIVATE_HOSTS=true\nWIDENET_STATS=%[6]s\n",
		labelerURL[len("http"):],
		serve(distant("appview", 2, 3000, 5*time.Minute, appView)),
		serve(distant("directory", 1, 1000, 10*time.Second, directory)),
		serve(subscribePosts)[len("http"):],
		hostURLs[0],
		serve(stats))
	time.Sleep(*lifetime)
}

func listen() net.Listener {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	must(err)
	return listener
}

func serve(handler http.HandlerFunc) string {
	listener := listen()
	go func() { must(http.Serve(listener, handler)) }()
	return "http://" + listener.Addr().String()
}

// distant adds latency and a fixed-window rate limit. Only a PDS announces its limit before it refuses.
func distant(
	service string, trips time.Duration, limit int, window time.Duration, next http.HandlerFunc,
) http.HandlerFunc {
	var mu sync.Mutex
	var used int
	var reset time.Time
	return func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		if time.Now().After(reset) {
			used, reset = 0, time.Now().Add(window)
		}
		used++
		left, until := limit-used, reset
		mu.Unlock()
		tally.add(service+"_requests", 1)
		time.Sleep(trips * *latency)
		if service == "pds" {
			w.Header().Set("RateLimit-Limit", strconv.Itoa(limit))
			w.Header().Set("RateLimit-Remaining", strconv.Itoa(max(left, 0)))
			w.Header().Set("RateLimit-Reset", strconv.FormatInt(until.Unix(), 10))
		}
		if left < 0 {
			tally.add("refused_429", 1)
			w.Header().Set("Retry-After", strconv.Itoa(int(time.Until(until).Seconds())+1))
			reply(w, http.StatusTooManyRequests, object{"error": "RateLimitExceeded"})
			return
		}
		next(w, r)
	}
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
