package store

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// Bindings returns the accounts that handles in the settings or the rules stand for.
func (tx *Tx) Bindings() ([]model.Binding, error) {
	return Select[model.Binding](tx, "names/bindings", nil)
}

// SaveBindings stores those that are new or were checked.
func (tx *Tx) SaveBindings(bindings []model.Binding) error {
	return tx.Exec("names/bind", bindings)
}

// Holders returns the accounts that were seen with this handle.
func (tx *Tx) Holders(handle syntax.Handle) (dids []syntax.DID, err error) {
	err = Each(tx, "names/holders", struct{ Handle syntax.Handle }{handle}, func(a model.Account) {
		dids = append(dids, a.DID)
	})
	return dids, err
}

// Names returns what these accounts, and the lists that rules keep, are called.
func (tx *Tx) Names(dids []syntax.DID) (model.Names, error) {
	names := model.Names{Handles: map[syntax.DID]string{}, Lists: map[string]string{}}
	err := Each(tx, "names/handles", didRows(dids), func(a model.Account) { names.Handles[a.DID] = a.Handle })
	if err != nil {
		return names, err
	}
	return names, Each(tx, "names/lists", nil, func(l model.ListName) { names.Lists[l.List] = l.Name })
}
