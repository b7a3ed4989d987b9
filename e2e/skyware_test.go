//go:build e2e

package e2e

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/bluesky-social/indigo/atproto/atcrypto"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

// skyware is a real @skyware/labeler, with a directory that has its key.
type skyware struct {
	user
	address string
}

func startSkyware(t *testing.T, signed, copies int) skyware {
	key, err := atcrypto.GeneratePrivateKeyK256()
	kit.Check(t, err)
	public, err := key.PublicKey()
	kit.Check(t, err)
	w, did := kit.NewWorld(t), fakenet.DID("skyware")
	w.PLC.SetFault(fakenet.When(did, func(rw http.ResponseWriter, _ *http.Request) bool {
		fmt.Fprintf(rw, `{"id":%q,"verificationMethod":[{"id":"%[1]s#atproto_label","type":"Multikey","controller":%[1]q,"publicKeyMultibase":%q}]}`, did, public.Multibase())
		return true
	}))

	server := control("skyware", did, hex.EncodeToString(key.Bytes()), strconv.Itoa(signed), strconv.Itoa(copies))
	server.Path, err = filepath.Abs(server.Path)
	kit.Check(t, err)
	server.Dir, server.Args[0] = t.TempDir(), server.Path
	out, err := server.StdoutPipe()
	kit.Check(t, err)
	kit.Check(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	address, err := bufio.NewReader(out).ReadString('\n')
	kit.Check(t, err)
	address = strings.TrimSpace(address)
	stream := "ws" + strings.TrimPrefix(address, "http") + "/xrpc/com.atproto.label.subscribeLabels"
	return skyware{(&testnet{env: append(w.Network.Env(), "WSS_URL="+stream, "RATE_LIMIT=")}).user(t), address}
}

func (s skyware) rowsServed() int {
	request, err := http.NewRequestWithContext(s.T.Context(), http.MethodGet, s.address+"/rows", nil)
	kit.Check(s.T, err)
	answer, err := http.DefaultClient.Do(request)
	kit.Check(s.T, err)
	defer answer.Body.Close()
	rows, err := io.ReadAll(answer.Body)
	kit.Check(s.T, err)
	return kit.Decode[int](s.T, string(rows))
}

func TestSkyware(t *testing.T) {
	t.Run("its signatures are valid and its end is proven", func(t *testing.T) {
		s := startSkyware(t, 20, 0)
		for _, labels := range []int{20, 0} {
			run := kit.Decode[model.Run](t, s.Run(0, "sync", "--no-hydrate", "--json").Stdout)
			kit.Equal(t, "labels", run.Labels, labels)
			kit.Equal(t, "stop", run.Stopped, model.CaughtUp)
		}
		s.db.Want("SELECT DISTINCT signature FROM labels", "valid")
	})
	for _, flag := range []string{"--max-labels=200000", "--until-caught-up"} {
		t.Run("a backfill costs it at most one and a half times its labels "+flag, func(t *testing.T) {
			s := startSkyware(t, 1, 99_999)
			s.With("VERIFY_SIGNATURES=false").Run(0, "sync", "--no-hydrate", flag)
			s.db.Want("SELECT count(*), (SELECT settled FROM streams) FROM labels", "100000|true")
			rows := s.rowsServed()
			if t.Log(rows, "rows served"); rows < 100_000 || rows > 150_000 {
				t.Fail()
			}
		})
	}
}
