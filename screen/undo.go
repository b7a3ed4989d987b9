package screen

import (
	"fmt"
	"strconv"
	"strings"

	"skywatch/internal/model"
	"skywatch/moderate/decide"
)

// Undoing says what an undo does.
func (sc Screen) Undoing(undoing decide.Undoing) {
	kinds := map[model.ActionKind]int{}
	for _, reversal := range undoing.Reversals {
		kinds[reversal.Kind]++
	}
	_ = sc.Say("%s to withdraw, %s to reverse, and %s to cancel.",
		Plural(kinds[model.Unlabel], "label"), Plural(kinds[model.Restore], "takedown"),
		Plural(len(undoing.Cancelled), "waiting action"))
	if len(undoing.Lasting) > 0 {
		_ = sc.Say("Reports and comments cannot be unsent, so close these in Ozone:")
		for _, action := range undoing.Lasting {
			_ = sc.Indented(fmt.Sprintf("%d  %s  %s", action.ID, action.Kind, action.URI))
		}
	}
	if len(undoing.Skipped) > 0 {
		_ = sc.Say("Left alone, because they are list changes or withdrawals, or were never sent or already taken back: %s.",
			someIDs(undoing.Skipped))
	}
}

func someIDs(actions []model.Action) string {
	const most = 20
	var ids []string
	for _, action := range actions[:min(len(actions), most)] {
		ids = append(ids, strconv.FormatInt(action.ID, 10))
	}
	if len(actions) > most {
		ids = append(ids, fmt.Sprint("and ", len(actions)-most, " more"))
	}
	return strings.Join(ids, ", ")
}
