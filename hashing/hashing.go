// Package hashing computes the perceptual hashes that other moderation tools use, bit for bit where it can. It does no
// I/O.
package hashing

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/semaphore"

	"skywatch/hashing/repair"
	"skywatch/internal/memory"
	"skywatch/internal/model"
)

const (
	maxPixels = 50_000_000 // Bluesky's apps upload at most 4,000 by 4,000
	maxSide   = 32_768
	poolBytes = 384 << 20 // for all decoded images together, unless the machine is small
)

// Error says why an image has no hash.
type Error struct {
	Reason string // a value of blobs.reason
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Pool hashes as many images at a time as there are cores, and as fit in its memory.
type Pool struct {
	cores, memory *semaphore.Weighted
	bytes         int64
}

// NewPool makes a Pool that fits the machine.
func NewPool() *Pool { return newPool(min(poolBytes, memory.ForDecoding())) }

func newPool(bytes int64) *Pool {
	return &Pool{semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0))), semaphore.NewWeighted(bytes), bytes}
}

// Hash returns an image's hashes, an *Error, or the error of ctx.
func (p *Pool) Hash(ctx context.Context, data []byte) (model.Hashes, error) {
	i := slices.IndexFunc(formats, func(f format) bool { return f.matches(data) })
	if i < 0 {
		return model.Hashes{}, errUnknownFormat
	}
	hashes, err := p.hash(ctx, data, formats[i].open)
	if formats[i].repair == nil || !isRefusedByDecoder(err) {
		return hashes, err
	}
	hashes, errOfRepair := p.hash(ctx, data, formats[i].repair)
	if isRefusedByDecoder(errOfRepair) && !errors.Is(errOfRepair, repair.ErrTooLittle) {
		return hashes, err // which says more about the file
	}
	return hashes, errOfRepair
}

func isRefusedByDecoder(err error) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && refusal.Reason != "too_many_pixels"
}

func (p *Pool) hash(ctx context.Context, data []byte, open opener) (hashes model.Hashes, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &Error{"undecodable", fmt.Errorf("the decoder panicked: %v", cause)}
		}
	}()
	file, err := open.checked(data)
	if err != nil {
		return hashes, err
	}
	need := int64(paddedPixels(file.width, file.height) * file.bytesPerPixel)
	if max(file.width, file.height) > maxSide || file.width*file.height > maxPixels || need > poolBytes {
		return hashes, &Error{"too_many_pixels", fmt.Errorf("%d by %d pixels is over the limit", file.width, file.height)}
	}
	if need > p.bytes {
		return hashes, &Error{
			"too_many_pixels", fmt.Errorf("%d by %d pixels is too much for this machine's memory", file.width, file.height),
		}
	}
	if err := p.cores.Acquire(ctx, 1); err != nil {
		return hashes, err
	}
	defer p.cores.Release(1)
	if err := p.memory.Acquire(ctx, need); err != nil {
		return hashes, err
	}
	defer func() {
		if need > p.bytes/8 {
			debug.FreeOSMemory() // so that the memory is really free for the next
		}
		p.memory.Release(need)
	}()
	picture, err := file.decode(ctx)
	if err != nil {
		return hashes, err
	}
	return picture.hashes(), nil
}

func (p *picture) hashes() model.Hashes {
	hashes := model.Hashes{Phash: fmt.Sprintf("%016x", phash(p)), Ahash: fmt.Sprintf("%016x", ahash(p))}
	if min(p.width, p.height) >= pdqMinSide {
		hash, quality := pdq(p)
		hashes.PDQ, hashes.PDQQuality = hex.EncodeToString(hash[:]), quality
	}
	return hashes
}
