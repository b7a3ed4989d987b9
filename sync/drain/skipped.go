package drain

// maxSkippedValues bounds what a labeler can make a run remember.
const maxSkippedValues = 1000

// Skipped is the labels that CAPTURE_LABELS left out.
type Skipped struct {
	Count  int
	Values map[string]bool
}

func (s *Skipped) add(val string, count int) {
	if s.Values == nil {
		s.Values = map[string]bool{}
	}
	s.Count += count
	if len(s.Values) < maxSkippedValues {
		s.Values[val] = true
	}
}

func (s *Skipped) merge(other Skipped) {
	s.Count += other.Count
	for val := range other.Values {
		s.add(val, 0)
	}
}
