package screen

import (
	"testing"
	"time"

	"skywatch/internal/run"
	kit "skywatch/testkit"
)

func TestProgressLineGivesTheTimeLeftOfEachPart(t *testing.T) {
	var meter run.Meter
	line := func(elapsed time.Duration) string {
		now := time.Now()
		return progressLine(meter.Read(now, now.Add(elapsed)), true)
	}
	meter.Labels.Store(900)
	meter.Seqs.Store(1000)
	kit.Equal(t, "before an estimate", line(time.Minute), "labels: 900 read, time left not known | content: after the labels")
	meter.UnreadSeqs.Store(4000)
	kit.Equal(t, "labels", line(time.Minute), "labels: 900 read, about 3 min left | content: after the labels")

	meter.BeginContent()
	meter.Subjects.Queued.Store(6000)
	meter.Subjects.Done.Store(1000)
	meter.Viewed.Store(1000)
	kit.Equal(t, "text", line(time.Minute), "labels: all read | content: 1000 fetched, 6000 queued, about 6 min left")

	// Every second post has a picture, and those come at a fortieth of the pace.
	meter.Found.Store(500)
	meter.Blobs.Done.Store(25)
	meter.Blobs.Queued.Store(475)
	kit.Equal(t, "pictures", line(time.Minute), "labels: all read | content: 1025 fetched, 6475 queued, about 2.3 h left")
}
