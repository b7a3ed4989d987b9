package rules

import (
	"cmp"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/internal/text"
)

// NamedHandle is a handle in the settings or the rules.
type NamedHandle struct {
	Handle syntax.Handle
	Where  string
	// IsVital means that no action is safe until it is known whose the handle is.
	IsVital bool
}

func (set *Set) noteHandle(account syntax.AtIdentifier, where string, isVital bool) {
	if handle, err := account.AsHandle(); err == nil {
		set.Handles = append(set.Handles, NamedHandle{handle, where, isVital})
	}
}

// exempt reads an account against which nothing may be done.
func (e *entry) exempt(field, value string) syntax.AtIdentifier {
	account, err := model.ParseAccount(value)
	if err != nil {
		e.fail(field, "%q: %v", text.Clip(value, 80), err)
	} else if did, err := account.AsDID(); err == nil && model.CheckDID(did) != nil {
		e.warn("%s exempts nobody: %v", did, model.CheckDID(did))
	}
	e.rules.noteHandle(account, e.where, true)
	return account
}

func (e *entry) exemptions() (accounts []syntax.AtIdentifier) {
	for _, value := range e.texts("ignoreDID", "ignoreDIDs", "ignoredDIDs") {
		accounts = append(accounts, e.exempt("ignoreDID", value))
	}
	return accounts
}

func parseAllowed(e *entry) syntax.AtIdentifier {
	if !e.value.IsObject() {
		return e.exempt("did", e.value.String())
	}
	e.optionalText("comment")
	if !e.field("did").Exists() && e.field("handle").Exists() {
		return e.exempt("handle", e.text("handle"))
	}
	return e.exempt("did", e.text("did"))
}

// Bind gives the rules the DIDs of the accounts that they name.
func (set *Set) Bind(bindings model.Bindings) {
	dids := func(accounts []syntax.AtIdentifier) (dids []syntax.DID) {
		for _, account := range accounts {
			if did := bindings.DID(account); did != "" {
				dids = append(dids, did)
			}
		}
		return dids
	}
	set.Allowed = dids(set.allowed)
	for i, rule := range set.images {
		set.images[i].Exempt = dids(rule.exemptions)
	}
	for i, rule := range set.texts {
		set.texts[i].Exempt = dids(rule.exemptions)
	}
	for i, rule := range set.Lists {
		set.Lists[i].Owner = bindings.DID(rule.owner)
		set.Lists[i].Labeler = cmp.Or(bindings.DID(rule.labeler).String(), rule.labeler.String())
	}
}
