package moderate

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

const (
	imagePlanner  = "images"        // whose LabelID is a revision
	imagesPerStep = rowsPerStep / 4 // from each of two tables, and their rows are wide
)

// matchingRule is all that decides whether an image rule matches.
type matchingRule struct {
	Rule   string
	Exempt []string
}

// matchImages holds the newly hashed images against the image rules, and after a change to those sweeps the others. It
// downloads nothing.
func (m *Moderator) matchImages(tx *store.Tx) error {
	matching := each(m.Rules.ImageRules(), func(rule rules.ContentRule) matchingRule {
		return matchingRule{rule.ID, each(rule.Exempt, syntax.DID.String)}
	})
	p, err := m.newPlanner(tx, imagePlanner, m.Rules.HasEvents(), matching)
	if p == nil {
		return err
	}
	if p.params.BeginsAnew {
		if err := tx.Exec("plan/unmatch_images", struct{ Rules []matchingRule }{matching}); err != nil {
			return err
		}
	}
	if len(matching) == 0 {
		return m.moveOn(p, 0)
	}
	revision, err := p.chooseImages()
	if err != nil {
		return err
	}
	if err := p.saveMatches(); err != nil {
		return err
	}
	return m.moveOn(p, revision)
}

// chooseImages finds the next step of a sweep, and returns the present revision.
func (p *planner) chooseImages() (revision int64, err error) {
	fresh, err := store.One[struct{ Revision, Images, Rows int64 }](p.tx, "plan/image_size", p.params)
	if err != nil {
		return 0, err
	}
	if fresh.Images > imagesPerStep {
		p.beginAnew()
	}
	p.params.step = p.params.nextStep(fresh.Rows, imagesPerStep)
	return fresh.Revision, nil
}

func (p *planner) saveMatches() error {
	var matches []model.Match
	matcher, confusions := p.rules.ImageMatcher(), p.rules.Confusions()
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
		p.report.Warn("%s", warning)
	}
	return p.tx.Exec("plan/save_image_matches", matches)
}
