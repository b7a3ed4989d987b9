package monitor

import (
	"errors"
	"slices"
	"time"

	"skywatch/internal/model"
	"skywatch/store"
)

// Snapshot is what the database says of itself.
type Snapshot struct {
	TakenAt    time.Time      `json:"taken_at,omitzero"`
	Streams    []Stream       `json:"streams"`
	Queue      model.Backlog  `json:"queue"`
	Content    Content        `json:"content"`
	Successes  []Success      `json:"successes"`
	Runs       []model.Run    `json:"runs"` // newest first
	Totals     model.Counts   `json:"totals"`
	Committed  []OutcomeCount `json:"committed_runs"`
	Moderation []Figure       `json:"moderation"`
	Lists      []List         `json:"lists,omitempty"`
}

// List is one that the rules keep.
type List struct {
	URI     string `json:"uri"`
	Name    string `json:"name"`
	Members int    `json:"members"`
}

// Figure is one count of the outbox or of the rules' work.
type Figure struct {
	Name   string   `json:"name"`
	Labels []string `json:"labels"`
	Value  int      `json:"value"`
}

// Actions counts the actions in these states.
func (s *Snapshot) Actions(states ...model.ActionState) (count int) {
	for _, figure := range s.Moderation {
		if figure.Name == "actions" && slices.Contains(states, model.ActionState(figure.Labels[0])) {
			count += figure.Value
		}
	}
	return count
}

func (s *Snapshot) committedRuns() (total int) {
	for _, count := range s.Committed {
		total += count.Runs
	}
	return total
}

// Stream is where reading a stream has got to.
type Stream struct {
	URL           string     `json:"url"`
	Labeler       string     `json:"labeler,omitempty"`
	Handle        string     `json:"handle,omitempty"` // the labeler's
	Cursor        int64      `json:"cursor"`
	NewestLabelAt time.Time  `json:"newest_label_at,omitzero"`
	CaughtUp      bool       `json:"caught_up"`
	Stopped       model.Stop `json:"stopped"`
}

// Content counts the subjects that are settled.
type Content struct {
	Captured  int     `json:"captured"`
	Gone      int     `json:"gone"`
	Failed    int     `json:"failed"`
	GoneShare float64 `json:"gone_share"` // of those captured or gone
}

// Success is when a command last ended with the outcome ok.
type Success struct {
	Command       string    `json:"command"`
	LastSuccessAt time.Time `json:"last_success_at"`
}

// OutcomeCount is how often a command has ended in one way.
type OutcomeCount struct {
	Command string        `json:"command"`
	Outcome model.Outcome `json:"outcome"`
	Runs    int           `json:"runs"`
}

// TakeSnapshot reads a Snapshot, apart from the queue, which the caller has counted.
func TakeSnapshot(tx *store.Tx, queue model.Backlog) (Snapshot, error) {
	s := Snapshot{TakenAt: tx.Now(), Queue: queue}
	var errs [8]error
	s.Streams, errs[0] = store.Select[Stream](tx, "status/streams", nil)
	s.Content, errs[1] = store.One[Content](tx, "status/content", nil)
	s.Successes, errs[2] = store.Select[Success](tx, "status/successes", nil)
	s.Runs, errs[3] = store.Select[model.Run](tx, "status/runs", struct{ Limit int }{recentRuns})
	s.Totals, errs[4] = store.One[model.Counts](tx, "status/totals", nil)
	s.Committed, errs[5] = store.Select[OutcomeCount](tx, "status/outcomes", nil)
	s.Moderation, errs[6] = store.Select[Figure](tx, "status/moderation", nil)
	s.Lists, errs[7] = store.Select[List](tx, "status/lists", nil)
	return s, errors.Join(errs[:]...)
}
