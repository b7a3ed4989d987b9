package main

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

func TestOthersGetATurnDuringACatchUp(t *testing.T) {
	w := newWorld(t)
	jet, a := w.AddJetstream(), w.Account("a")
	w.Env = append(w.Env, "JETSTREAM_URL="+jet.URL)
	erased := a.Post("to be erased")
	w.Labeler.Label(erased.URI, "spam")
	w.Labeler.Label(a.Post("with a picture", fakenet.JPEG(1)).URI, "spam")

	// The catch-up has work for as long as the picture is held back.
	asked, released := make(chan struct{}), make(chan struct{})
	noteAsked := sync.OnceFunc(func() { close(asked) })
	w.PDS.SetFault(fakenet.When("getBlob", func(_ http.ResponseWriter, r *http.Request) bool {
		noteAsked()
		select {
		case <-released:
		case <-r.Context().Done():
		}
		return false
	}))
	catchUp := w.binary().Start("sync", "--until-caught-up")
	<-asked
	w.run(exitBusy, "sync")
	w.run(0, "forget", erased.URI)
	w.run(0, "scan")
	w.run(0, "export", "set")
	close(released)
	kit.Equal(t, "exit code", catchUp.Result().Code, 0)
	w.Want("SELECT text, (SELECT count(phash) FROM blobs) FROM posts", "with a picture|1")
}

func TestALongReaderDoesNotEndACatchUp(t *testing.T) {
	w := newWorld(t)
	w.run(0, "sync")
	w.labelOnePost()
	release := w.holdAsNotebook("read_only")
	catchUp := w.binary("LOCK_WAIT=1m").Start("sync", "--until-caught-up", "--max-duration", "6s")
	time.Sleep(7 * time.Second)
	release()
	kit.Equal(t, "exit code", catchUp.Result().Code, 0)
	w.Want(complete, "1|1|1|0")
}
