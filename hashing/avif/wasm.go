package avif

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"sync"
	_ "unsafe" // for go:linkname

	_ "github.com/gen2brain/avif" // for its build of libavif
	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/experimental"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"

	_ "skywatch/hashing/avif/noinit" // none of the library's Go code runs
)

// packedModule is libavif as WebAssembly. It is run here and not by the library, which cannot bound its memory or stop
// it, and which returns a blank picture when decoding fails.
//
//go:linkname packedModule github.com/gen2brain/avif.decodeWasm
var packedModule []byte

var errDamaged = errors.New("the AVIF file is damaged, or larger than its header says")

type decoder struct {
	runtime wazero.Runtime
	module  wazero.CompiledModule
}

// compiled takes about half a second the first time.
var compiled = sync.OnceValues(func() (d decoder, err error) {
	unpacked, err := gzip.NewReader(bytes.NewReader(packedModule))
	if err != nil {
		return d, err
	}
	code, err := io.ReadAll(unpacked)
	if err != nil {
		return d, err
	}
	ctx := context.Background()
	d.runtime = wazero.NewRuntimeWithConfig(ctx, wazero.NewRuntimeConfig().WithCloseOnContextDone(true))
	if _, err = wasi_snapshot_preview1.Instantiate(ctx, d.runtime); err == nil {
		d.module, err = d.runtime.CompileModule(ctx, code)
	}
	return d, err
})

// arena is all the memory that one decoding can have.
type arena []byte

func (a arena) Allocate(_, _ uint64) experimental.LinearMemory { return a }

func (a arena) Reallocate(size uint64) []byte {
	if size > uint64(len(a)) {
		return nil
	}
	return a[:size]
}

func (arena) Free() {}

// pixels are red, green, blue and alpha in turn, premultiplied. Samples of two bytes are little-endian.
type pixels struct {
	width, height, sampleBytes int
	samples                    []byte
}

// results is what the module's decode function writes, besides the pixels.
type results struct {
	Width, Height, Depth, Frames uint32
	Duration                     float64
}

// run decodes the first frame, which may have at most maxPixels.
func run(ctx context.Context, data []byte, maxPixels int, memory arena) (pixels, error) {
	d, err := compiled()
	if err != nil {
		return pixels{}, err
	}
	config := wazero.NewModuleConfig().WithName("")
	instance, err := d.runtime.InstantiateModule(experimental.WithMemoryAllocator(ctx, memory), d.module, config)
	if err != nil {
		return pixels{}, err
	}
	defer instance.Close(ctx)
	// Both functions return 0 when they fail. After a failure call does nothing.
	call := func(name string, arguments ...uint64) uint64 {
		if err != nil {
			return 0
		}
		var returned []uint64
		if returned, err = instance.ExportedFunction(name).Call(ctx, arguments...); err != nil || uint32(returned[0]) == 0 {
			err = errDamaged
			return 0
		}
		return uint64(uint32(returned[0]))
	}
	input, output := call("malloc", uint64(len(data))), call("malloc", uint64(binary.Size(results{})))
	copy(memory[input:], data)
	decode := func(onlyHeader, samples uint64) (r results) {
		_, _ = binary.Encode(memory[output:], binary.LittleEndian, results{Duration: math.Inf(-1)})
		call("decode", input, uint64(len(data)), onlyHeader, 0, output, output+4, output+8, output+12, output+16, samples)
		_, _ = binary.Decode(memory[output:], binary.LittleEndian, &r)
		return r
	}
	header := decode(1, 0)
	p := pixels{width: int(header.Width), height: int(header.Height), sampleBytes: int(header.Depth+7) / 8}
	if err != nil || p.width*p.height > maxPixels {
		return pixels{}, errDamaged
	}
	size := uint64(4 * p.width * p.height * p.sampleBytes)
	samples := call("malloc", size)
	// It reports success even if no frame could be decoded, but only a frame has a duration.
	if frame := decode(0, samples); err != nil || math.IsInf(frame.Duration, -1) {
		return pixels{}, errDamaged
	}
	p.samples = memory[samples:][:size]
	return p, nil
}
