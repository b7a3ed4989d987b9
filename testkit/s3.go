package testkit

import (
	"io"
	"strings"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"skywatch/internal/fakenet"
)

// awsEnv keeps the AWS SDK from looking for credentials anywhere else.
var awsEnv = []string{
	"AWS_ACCESS_KEY_ID=test", "AWS_SECRET_ACCESS_KEY=aws-secret-value", "AWS_EC2_METADATA_DISABLED=true",
}

// SetAWSEnv gives this process the credentials of the test's S3 server.
func SetAWSEnv(t testing.TB) {
	for _, entry := range awsEnv {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
}

// S3 is an S3 server with one bucket, called "bucket".
type S3 struct {
	*fakenet.Server
	world   *World
	backend *s3mem.Backend
}

// AddS3 starts an S3 server and makes it the world's blob storage.
func (w *World) AddS3() *S3 {
	backend := s3mem.New()
	Check(w.T, backend.CreateBucket("bucket"))
	s3 := &S3{w.Serve(gofakes3.New(backend).Server()), w, backend}
	w.Env = append(append(w.Env, awsEnv...), "BLOB_STORAGE_TYPE=s3", "S3_BUCKET=bucket", "S3_ENDPOINT="+s3.URL)
	return s3
}

// Objects returns the bucket's content by key.
func (s *S3) Objects() map[string]string {
	list, err := s.backend.ListBucket("bucket", nil, gofakes3.ListBucketPage{})
	Check(s.world.T, err)
	objects := map[string]string{}
	for _, entry := range list.Contents {
		object, err := s.backend.GetObject("bucket", entry.Key, nil)
		Check(s.world.T, err)
		data, err := io.ReadAll(object.Contents)
		Check(s.world.T, err)
		objects[entry.Key] = string(data)
	}
	return objects
}
