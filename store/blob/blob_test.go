package blob_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"skywatch/internal/fakenet"
	"skywatch/store/blob"
	"skywatch/wire"

	kit "skywatch/testkit"
)

// eachStore runs one test against both kinds of store.
func eachStore(t *testing.T, test func(t *testing.T, store blob.Store, root string, contents func() map[string]string)) {
	kit.SetAWSEnv(t)
	for _, kind := range []string{"local", "s3"} {
		t.Run(kind, func(t *testing.T) {
			w := kit.NewWorld(t)
			root := filepath.Join(w.Dir, "blobs")
			contents := func() map[string]string { return kit.Files(t, root) }
			if kind == "s3" {
				root, contents = "s3://bucket", w.AddS3().Objects
			}
			store, err := wire.Storage(w.Settings()).Open(t.Context())
			kit.Check(t, err)
			test(t, store, root, contents)
		})
	}
}

var (
	digest = fmt.Sprintf("%x", sha256.Sum256([]byte("bytes")))
	key    = "27/70/" + digest
)

func TestPutIsContentAddressedAndRepeatable(t *testing.T) {
	eachStore(t, func(t *testing.T, store blob.Store, root string, contents func() map[string]string) {
		for range 2 {
			location, err := store.Put(t.Context(), digest, strings.NewReader("bytes"))
			kit.Check(t, err)
			kit.Equal(t, "location", location, root+"/"+key)
		}
		kit.Equal(t, "contents", contents(), map[string]string{key: "bytes"})
	})
}

func TestFailedPutLeavesNothing(t *testing.T) {
	eachStore(t, func(t *testing.T, store blob.Store, _ string, contents func() map[string]string) {
		cut := errors.New("cut short")
		if _, err := store.Put(t.Context(), digest, io.MultiReader(strings.NewReader("by"), iotest.ErrReader(cut))); !errors.Is(err, cut) {
			t.Errorf("error is %v", err)
		}
		if _, err := store.Put(t.Context(), "../"+digest[3:], strings.NewReader("bytes")); err == nil {
			t.Error("a path was taken for a digest")
		}
		kit.Equal(t, "contents", contents(), map[string]string{})
	})
}

func TestABlobThatWasThereAlreadyIsNotThisRunsToDelete(t *testing.T) {
	kit.SetAWSEnv(t)
	w := kit.NewWorld(t)
	w.AddS3()
	store, err := wire.Storage(w.Settings()).Open(t.Context())
	kit.Check(t, err)
	for _, want := range []int{1, 0} {
		_, err := store.Put(t.Context(), digest, strings.NewReader("bytes"))
		kit.Check(t, err)
		noted, err := wire.Storage(w.Settings()).Journal.Files()
		kit.Check(t, errors.Join(err, wire.Storage(w.Settings()).Journal.Clear()))
		kit.Equal(t, "files noted", len(noted), want)
	}
}

func TestRequestsSuitGoogleCloudStorageAndNameTheRegion(t *testing.T) {
	kit.SetAWSEnv(t)
	for region, env := range map[string][]string{"us-east-1": nil, "eu-west-1": {"AWS_REGION=eu-west-1"}, "auto": {"AWS_REGION=eu-west-1", "S3_REGION=auto"}} {
		w := kit.NewWorld(t, env...)
		s3 := w.AddS3()
		store, err := wire.Storage(w.Settings()).Open(t.Context())
		kit.Check(t, err)
		_, err = store.Put(t.Context(), digest, strings.NewReader("bytes"))
		kit.Check(t, err)
		kit.Equal(t, "requests", len(s3.Requests("")), 2)
		for _, request := range s3.Requests("") {
			signature := request.Header.Get("Authorization")
			kit.Contains(t, signature+request.UserAgent(), "/"+region+"/", "skywatch/")
			kit.Equal(t, "signs Accept-Encoding", strings.Contains(signature, "accept-encoding"), false)
		}
	}
}

func TestALargeObjectGoesUpInPartsOrNotAtAll(t *testing.T) {
	kit.SetAWSEnv(t)
	w := kit.NewWorld(t)
	s3 := w.AddS3()
	bucket, err := wire.Storage(w.Settings()).OpenBucket(t.Context(), "bucket")
	kit.Check(t, err)
	content := strings.Repeat("0123456789", 3_400_000)
	upload := func() error {
		return bucket.Upload(t.Context(), "split", io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))))
	}

	var gaveUp atomic.Bool
	s3.SetFault(func(rw http.ResponseWriter, r *http.Request) bool {
		gaveUp.Store(r.Method == http.MethodDelete)
		return r.URL.Query().Get("partNumber") == "2" && fakenet.Status(http.StatusForbidden)(rw, r)
	})
	kit.Contains(t, fmt.Sprint(upload()), "403")
	kit.Equal(t, "objects", len(s3.Objects()), 0)
	kit.Equal(t, "the server was told to drop the parts", gaveUp.Load(), true)

	s3.SetFault(nil)
	kit.Check(t, upload())
	kit.Equal(t, "the object is whole", s3.Objects()["split"] == content, true)
}
