package moderate

import (
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// matchImages goes over the images hashed since the last plan, or in a full plan over all. It downloads nothing.
func (p *planner) matchImages() error {
	var matches []model.Match
	if matcher := p.rules.ImageMatcher(); len(matcher) > 0 {
		if err := p.tx.Exec("plan/shown_again", p.params); err != nil {
			return err
		}
		confusions := p.rules.Confusions()
		err := store.Each(p.tx, "plan/images", p.params, func(image rules.Image) {
			confusions.See(image)
			for _, match := range matcher.Match(image) {
				match.FoundAt = p.params.Now
				matches = append(matches, match)
			}
		})
		if err != nil {
			return err
		}
		for _, warning := range confusions.Warnings {
			p.reporter.Warn("%s", warning)
		}
	}
	if len(matches) == 0 && !p.params.Full {
		return nil
	}
	if err := store.Stage(p.tx, "staged_matches", matches); err != nil {
		return err
	}
	return p.tx.Exec("plan/save_image_matches", p.params)
}
