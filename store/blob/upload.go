package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
)

// S3 takes at most 5 GB in one request, and other makers' servers and proxies less. An object has up to 10,000 parts.
const (
	partBytes = 32 << 20
	mostParts = 10_000
)

var errNoReceipt = errors.New("the answer is an HTML page or other document, not S3's receipt: check S3_ENDPOINT")

// Upload writes one object, which appears whole or not at all.
func (b *Bucket) Upload(ctx context.Context, key string, body *io.SectionReader) error {
	upload := b.uploadWhole
	if body.Size() > partBytes {
		upload = b.uploadInParts
	}
	if err := upload(ctx, key, body); err != nil {
		return fmt.Errorf("upload to S3 bucket %s: %w", b.name, err)
	}
	return nil
}

func (b *Bucket) uploadWhole(ctx context.Context, key string, body *io.SectionReader) error {
	receipt, err := b.client.PutObject(ctx, &s3.PutObjectInput{Bucket: &b.name, Key: &key, Body: body})
	if err == nil && receipt.ETag == nil {
		return errNoReceipt
	}
	return err
}

// uploadInParts reads each part from body as it is sent. The SDK's transfer manager would hold several in memory.
func (b *Bucket) uploadInParts(ctx context.Context, key string, body *io.SectionReader) error {
	begun, err := b.client.CreateMultipartUpload(ctx, &s3.CreateMultipartUploadInput{Bucket: &b.name, Key: &key})
	if err != nil {
		return err
	} else if begun.UploadId == nil {
		return errNoReceipt
	}
	parts, err := b.sendParts(ctx, s3.UploadPartInput{Bucket: &b.name, Key: &key, UploadId: begun.UploadId}, body)
	if err == nil {
		_, err = b.client.CompleteMultipartUpload(ctx, &s3.CompleteMultipartUploadInput{
			Bucket: &b.name, Key: &key, UploadId: begun.UploadId, MultipartUpload: &types.CompletedMultipartUpload{Parts: parts},
		})
	}
	if err != nil { // or the server keeps the parts, out of sight
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		_, _ = b.client.AbortMultipartUpload(ctx, &s3.AbortMultipartUploadInput{
			Bucket: &b.name, Key: &key, UploadId: begun.UploadId,
		})
	}
	return err
}

func (b *Bucket) sendParts(
	ctx context.Context, part s3.UploadPartInput, body *io.SectionReader,
) (sent []types.CompletedPart, err error) {
	// An upload that began without a checksum refuses a part that has one.
	noChecksum := func(o *s3.Options) { o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired }
	size := max(partBytes, body.Size()/mostParts+1)
	for offset := int64(0); offset < body.Size(); offset += size {
		part.PartNumber = new(int32(len(sent) + 1))
		part.Body = io.NewSectionReader(body, offset, min(size, body.Size()-offset))
		receipt, err := b.client.UploadPart(ctx, &part, noChecksum)
		if err != nil {
			return nil, err
		}
		sent = append(sent, types.CompletedPart{PartNumber: part.PartNumber, ETag: receipt.ETag})
	}
	return sent, nil
}
