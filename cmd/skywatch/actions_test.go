package main

import (
	"testing"

	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func TestActionsCanBeReviewedCancelledAndRetried(t *testing.T) {
	w := newWorld(t, "METRICS_FILE=metrics")
	w.Env = append(w.Env, w.Account("bot").LogInEnv()...)
	w.Write("tracked-labels.json", `[{"label":"spam","threshold":1,"accountLabel":"repeat","accountComment":"Again","commentAcct":true}]`)
	w.labelOnePost()
	kit.Contains(t, w.run(0, "sync").Stdout, "2 actions planned, 0 sent")
	kit.Contains(t, w.run(0, "actions").Stdout, "planned  label", "repeat", "1 posts labeled spam")
	kit.Contains(t, kit.Files(t, w.Dir)["metrics"], "skywatch_outbox_depth 2")

	w.run(exitUsage, "actions", "cancel")
	w.run(0, "actions", "cancel", "1")
	w.run(0, "sync", "--apply-actions")
	kit.Equal(t, "events", len(w.Labeler.Events()), 1)
	w.run(exitFailed, "actions", "cancel", "2")
	w.run(0, "actions", "retry", "1")
	w.run(0, "sync", "--apply-actions", "yes")
	kit.Equal(t, "sent", len(kit.Decode[[]struct{ Kind model.ActionKind }](t, w.run(0, "actions", "--state", "sent", "--json").Stdout)), 2)
	kit.Contains(t, kit.Files(t, w.Dir)["metrics"], "skywatch_outbox_depth 0", `posts_tracked_total{label_type="spam"} 1`,
		`thresholds_met_total{account_label="repeat",label_type="spam"} 1`,
		`account_actions_triggered_total{action_type="label",label_type="spam",success="true"} 1`)

	kit.Contains(t, w.binary("BSKY_PASSWORD=").Run(exitUsage, "sync", "--apply-actions").Stderr, "BSKY_PASSWORD")
}
