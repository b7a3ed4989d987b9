package store

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// Accounts returns what is remembered of these accounts. The list may have repeats.
func (tx *Tx) Accounts(dids []syntax.DID) ([]model.Account, error) {
	return Select[model.Account](tx, "accounts/known", didRows(dids))
}

func didRows(dids []syntax.DID) []struct{ DID syntax.DID } {
	rows := make([]struct{ DID syntax.DID }, len(dids))
	for i, did := range dids {
		rows[i].DID = did
	}
	return rows
}

// SaveAccounts remembers what was learned of accounts, each given once. An empty field leaves what was known.
func (tx *Tx) SaveAccounts(accounts []model.Account) error {
	return tx.Exec("accounts/save", accounts)
}
