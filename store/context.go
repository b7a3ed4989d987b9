package store

import "skywatch/internal/model"

// DueContext returns what the labeled posts of earlier runs still want as context. It follows DueSubjects. anyLack is
// the Outlook's word, which spares it a search.
func (tx *Tx) DueContext(limit int, anyLack bool) ([]model.ContextLink, error) {
	if err := tx.Exec("context/of_stored", Due{Limit: limit, WithContext: anyLack}); err != nil {
		return nil, err
	}
	return Select[model.ContextLink](tx, "context/links", nil)
}

// ContextOf returns what posts that are not stored yet want as context.
func (tx *Tx) ContextOf(sources []model.ContextSource) ([]model.ContextLink, error) {
	if err := Stage(tx, "staged_sources", sources); err != nil {
		return nil, err
	}
	if err := tx.Exec("context/of_fetched", nil); err != nil {
		return nil, err
	}
	return Select[model.ContextLink](tx, "context/links", nil)
}

// SaveContext stores context posts, none of which is stored already. The labeled posts must have been saved.
func (tx *Tx) SaveContext(context model.Context) error {
	if len(context.Links) == 0 {
		return nil
	}
	if err := Stage(tx, "staged_context", context.Posts); err != nil {
		return err
	}
	if err := Stage(tx, "staged_completed", context.Completed()); err != nil {
		return err
	}
	_, err := Merge(tx, "staged_links", context.Links, "context/save", nil)
	return err
}
