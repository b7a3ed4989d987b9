package dataset

import (
	"fmt"

	"skywatch/internal/config"
	"skywatch/store"
)

// databaseMB is DuckDB's share of that many bytes of memory.
func databaseMB(memory int64) int { return int(min(memory/4/1e6, 1000)) }

// needs is the memory in bytes that grouping takes, with the rest of the process, on a machine that has that much.
func (s size) needs(memory int64) int64 {
	const (
		processBytes = 200e6
		hashBytes    = 40
		groupBytes   = 40
		numberBytes  = 4
		fileBytes    = 200 // of the lists that publish them
	)
	linking := s.Hashed*hashBytes + (s.Hashed+s.Authors)*numberBytes*linkers()
	splitting := s.Authors * (groupBytes + numberBytes)
	withGarbage := int64(max(linking, splitting, s.Files*fileBytes)) * 11 / 10
	return processBytes + int64(databaseMB(memory))*1e6 + withGarbage
}

// requireMemory builds the examples of a random share of the accounts, to tell at once whether all can be grouped.
func (e *export) requireMemory(tx *store.Tx, parts int) error {
	if parts == 1 {
		return nil
	}
	if err := e.keep(tx, fmt.Sprintf("if(hash(did) %% %d = 0, 0, NULL)", parts)); err != nil {
		return err
	}
	sample, err := e.buildPart(tx, part{})
	if err != nil {
		return err
	}
	return size{sample.Authors * parts, sample.Hashed * parts, sample.Files * parts}.fit(e.memory)
}

// fit returns an error that says what would fit, if grouping cannot be done in that many bytes.
func (s size) fit(memory int64) error {
	if s.needs(memory) <= memory {
		return nil
	}
	const step = 128 << 20
	enough := memory / step * step
	for s.needs(enough) > enough {
		enough += step
	}
	fixed := size{}.needs(memory)
	share := max(memory-fixed, 0) * 100 / (s.needs(memory) - fixed)
	return config.Errorf("this export has about %d images and %d authors, too many to group in %d MB of memory: "+
		"run it where there are %d MB, or export at most %d%% of it, with --from, --until or --labels",
		s.Hashed, s.Authors, memory>>20, enough>>20, share)
}
