package store

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// Accounts returns what is remembered of these accounts. The list may have repeats.
func (tx *Tx) Accounts(dids []syntax.DID) ([]model.Account, error) {
	if err := tx.stageDIDs(dids); err != nil {
		return nil, err
	}
	return Select[model.Account](tx, "accounts/known", nil)
}

func (tx *Tx) stageDIDs(dids []syntax.DID) error {
	rows := make([]struct{ DID syntax.DID }, len(dids))
	for i, did := range dids {
		rows[i].DID = did
	}
	return Stage(tx, "staged_dids", rows)
}

// SaveAccounts remembers what was learned of accounts, each given once. An empty field leaves what was known.
func (tx *Tx) SaveAccounts(accounts []model.Account) error {
	_, err := Merge(tx, "staged_accounts", accounts, "accounts/save", nil)
	return err
}
