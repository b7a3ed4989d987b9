package store

import "skywatch/internal/model"

// DueContext returns what the labeled posts of earlier runs still want as context, once newLabels are stored. anyLack
// is the Outlook's word, which spares it a search.
func (tx *Tx) DueContext(newLabels []model.Label, limit int, anyLack bool) ([]model.ContextLink, error) {
	in := guarded{Due: Due{Limit: limit, WithContext: anyLack}, Mentions: mentionsOf(newLabels)}
	return Select[model.ContextLink](tx, "context/of_stored", in)
}

// ContextOf returns what posts that are not stored yet want as context.
func (tx *Tx) ContextOf(sources []model.ContextSource) ([]model.ContextLink, error) {
	return Select[model.ContextLink](tx, "context/of_fetched", sources)
}

// SaveContext stores context posts, none of which is stored already. The labeled posts must have been saved.
func (tx *Tx) SaveContext(context model.Context) error {
	if len(context.Links) == 0 {
		return nil
	}
	return tx.Exec("context/save", struct {
		model.Context
		Completed []model.ContextLink
	}{context, context.Completed()})
}
