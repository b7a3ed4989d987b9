package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awsmiddleware "github.com/aws/aws-sdk-go-v2/aws/middleware"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	awsconfig "github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"github.com/aws/smithy-go/logging"
	"github.com/aws/smithy-go/middleware"

	"skywatch/internal/build"
	"skywatch/internal/config"
)

// Bucket is an S3 bucket.
type Bucket struct {
	client *s3.Client
	name   string
}

// OpenBucket connects to a bucket at the configured endpoint, with credentials from the AWS chain.
func (s Storage) OpenBucket(ctx context.Context, name string) (*Bucket, error) {
	transport := awshttp.NewBuildableClient().WithTransportOptions(func(t *http.Transport) {
		t.ResponseHeaderTimeout, t.HTTP2, t.DisableCompression = s.Patience, config.HTTP2(s.Patience), true
	})
	cfg, err := awsconfig.LoadDefaultConfig(ctx, awsconfig.WithRegion(s.Region),
		awsconfig.WithHTTPClient(transport), awsconfig.WithLogger(logging.Nop{}))
	if err != nil {
		return nil, fmt.Errorf("load AWS settings: %w", err)
	}
	client := s3.NewFromConfig(cfg, func(o *s3.Options) {
		o.Retryer = retry.AddWithMaxBackoffDelay(retry.NewStandard(), 500*time.Millisecond)
		o.APIOptions = append(o.APIOptions, omitAcceptEncoding,
			awsmiddleware.AddUserAgentKeyValue("skywatch", build.Version()))
		if s.Endpoint != "" {
			// Other makers' servers seldom have a host name for each bucket, or AWS's trailing checksums.
			o.BaseEndpoint, o.UsePathStyle = &s.Endpoint, true
			o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
			o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
		}
	})
	return &Bucket{client: client, name: name}, nil
}

// omitAcceptEncoding leaves out a header that the SDK would sign. Google Cloud Storage changes it on the way in, and
// then refuses the signature.
func omitAcceptEncoding(stack *middleware.Stack) error {
	_, _ = stack.Finalize.Remove("DisableAcceptEncodingGzip") // not every operation has it
	return nil
}

// Put spools the blob to a nameless file first: the upload needs its length, and must not begin before src has
// vouched for the bytes.
func (b *Bucket) Put(ctx context.Context, sha256 string, src io.Reader) (string, error) {
	key, err := Key(sha256)
	if err != nil {
		return "", err
	}
	spool, err := os.CreateTemp("", "skywatch-")
	if err != nil {
		return "", err
	}
	defer spool.Close()
	if err := os.Remove(spool.Name()); err != nil {
		return "", err
	}
	size, err := io.Copy(spool, src)
	if err != nil {
		return "", err
	}
	return "s3://" + b.name + "/" + key, b.Upload(ctx, key, io.NewSectionReader(spool, 0, size))
}

// has asks only once, because the upload that follows will find out about an outage.
func (b *Bucket) has(ctx context.Context, key string) bool {
	once := func(o *s3.Options) { o.Retryer = aws.NopRetryer{} }
	object, err := b.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &b.name, Key: &key}, once)
	return err == nil && object.ETag != nil
}

// Open reads one object. A missing one is fs.ErrNotExist.
func (b *Bucket) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	object, err := b.client.GetObject(ctx, &s3.GetObjectInput{Bucket: &b.name, Key: &key})
	if _, missing := errors.AsType[*types.NoSuchKey](err); missing {
		err = fs.ErrNotExist
	}
	if err != nil {
		return nil, fmt.Errorf("read %s from S3 bucket %s: %w", key, b.name, err)
	}
	return object.Body, nil
}

// Delete removes one object, if it is there.
func (b *Bucket) Delete(ctx context.Context, key string) error {
	if _, err := b.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &b.name, Key: &key}); err != nil {
		return fmt.Errorf("delete from S3 bucket %s: %w", b.name, err)
	}
	return nil
}

// List returns the keys under a prefix, less the empty objects that some tools make for folders.
func (b *Bucket) List(ctx context.Context, prefix string) (keys []string, err error) {
	for pages := s3.NewListObjectsV2Paginator(b.client,
		&s3.ListObjectsV2Input{Bucket: &b.name, Prefix: &prefix}); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, fmt.Errorf("list S3 bucket %s: %w", b.name, err)
		}
		for _, object := range page.Contents {
			if key := aws.ToString(object.Key); !strings.HasSuffix(key, "/") {
				keys = append(keys, key)
			}
		}
	}
	return keys, nil
}
