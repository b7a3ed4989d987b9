package model

import (
	"cmp"
	"strings"
)

// plainWords has the codes that do not read well with spaces for their underscores.
var plainWords = map[string]string{
	"takendown": "taken down", "not_found": "no such account", "no_pds": "the account has no server",
	"unsupported_did": "unknown kind of DID",
	"pending":         "still queued", "unsupported": "not a post or an account",

	string(RunOK): "fine", string(RunDegraded): "partly failed", string(RunReset): "labeler reset",
	string(RunBusy): "database busy",

	string(Live): "caught up", string(Idle): "stream silent", string(RateLimit): "rate limit reached",
	string(BatchFull): "work left",
	string(MaxLabels): "label limit reached", string(MaxDuration): "out of time", string(Down): "a service is down",

	string(DryRun): "only tried",
}

// Words is a state, an outcome or a reason, as a person would say it.
func Words[Code ~string](code Code) string {
	return cmp.Or(plainWords[string(code)], strings.ReplaceAll(string(code), "_", " "))
}

// Action says what an action does, and to whom.
func (n Names) Action(a Action) string {
	return strings.NewReplacer("SUBJECT", n.Subject(ParseSubject(a.URI)), "LABEL", a.Val, "LIST",
		n.List(a.List)).Replace(map[ActionKind]string{
		ListAdd: `Add SUBJECT to the list "LIST"`, ListRemove: `Remove SUBJECT from the list "LIST"`,
		AddLabel: "Label SUBJECT as LABEL", Unlabel: "Withdraw the label LABEL from SUBJECT",
		Report: "Report SUBJECT for LABEL", Comment: "Comment on SUBJECT about LABEL",
		Takedown: "Take down SUBJECT", Restore: "Reverse the takedown of SUBJECT",
	}[a.Kind])
}
