package screen

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"skywatch/internal/model"
)

// Review shows a person the totals and then each action. A program gets one table.
func (sc Screen) Review(review model.Review) error {
	if !sc.ForPerson() {
		return sc.printActionTable(review.Actions)
	}
	if err := sc.printTotals(review); err != nil {
		return err
	}
	for _, action := range review.Actions {
		fmt.Fprintln(sc.Out)
		_ = sc.printAfter(fmt.Sprintf("#%d ", action.ID), "  ", review.Names.Action(action))
		for _, line := range detailsOf(action, review.Names) {
			_ = sc.Indented(line)
		}
	}
	fmt.Fprintln(sc.Out)
	return sc.Say("(%s)", Plural(len(review.Actions), "action"))
}

func (sc Screen) printActionTable(actions []model.Action) error {
	var rows [][]string
	for _, action := range actions {
		what, why := action.Val, action.Reasons().Why
		if action.List != "" {
			what = path.Base(action.List)
		}
		why = strings.TrimSuffix(why+"; "+action.Detail, "; ")
		rows = append(rows, []string{
			strconv.FormatInt(action.ID, 10), string(action.State), string(action.Kind), what, action.URI, why,
		})
	}
	return sc.Table([]string{"id", "state", "action", "label/list", "subject", "why"}, rows)
}

// printTotals has a row for each rule, and a column for each state that occurs.
func (sc Screen) printTotals(review model.Review) error {
	states := []model.ActionState{
		model.Planned, model.DryRun, model.Sending, model.Sent, model.GivenUp, model.Cancelled, model.Dropped,
	}
	states = slices.DeleteFunc(states, func(state model.ActionState) bool {
		return !slices.ContainsFunc(review.Totals, func(total model.ActionTotal) bool { return total.State == state })
	})
	header := []string{"rule"}
	for _, state := range states {
		header = append(header, model.Words(state))
	}
	var rows [][]string
	for i, total := range review.Totals { // which are in order of their rules
		if i == 0 || total.Rule != review.Totals[i-1].Rule || total.RuleName != review.Totals[i-1].RuleName {
			rows = append(rows,
				append([]string{review.Names.Rule(total.RuleName, total.Rule)}, slices.Repeat([]string{"0"}, len(states))...))
		}
		rows[len(rows)-1][1+slices.Index(states, total.State)] = strconv.Itoa(total.Count)
	}
	return sc.printRows(table{header, slices.Values(rows)})
}

func detailsOf(action model.Action, names model.Names) []string {
	when := action.PlannedAt
	if action.State == model.Sent && !action.FirstSentAt.IsZero() {
		when = action.FirstSentAt
	} else if action.State == model.Cancelled || action.State == model.Dropped {
		when = action.UpdatedAt
	}
	evidence := action.Reasons()
	lines := []string{
		fmt.Sprintf("%s %s (%s UTC); rule: %s",
			model.Words(action.State), Ago(when), when.Format("2006-01-02 15:04"), names.Rule(action.RuleName, action.Rule)),
		"Why: " + strings.Replace(evidence.Why, " of "+evidence.URI+" ", " ", 1),
	}
	if action.Detail != "" {
		lines = append(lines, "Note: "+action.Detail)
	}
	for _, uri := range slices.Compact([]string{action.URI, evidence.URI, action.List}) {
		if uri != "" {
			lines = append(lines, model.ParseSubject(uri).Link())
		}
	}
	return lines
}
