package rules

import (
	"fmt"

	"skywatch/hashing"
)

// Confusions finds rules that have a stored image's hash under the wrong algorithm. The two short ones look alike.
type Confusions struct {
	rules    map[[2]string]*imageRule // by the other algorithm and a hash
	Warnings []string
}

// Confusions makes one that has seen no image.
func (set *Set) Confusions() *Confusions {
	other := map[hashing.Algorithm]hashing.Algorithm{hashing.Ahash: hashing.Phash, hashing.Phash: hashing.Ahash}
	c := &Confusions{rules: map[[2]string]*imageRule{}}
	for i, rule := range set.images {
		for _, digits := range rule.hashes {
			c.rules[[2]string{string(other[rule.algorithm]), digits}] = &set.images[i]
		}
	}
	return c
}

// See warns once of each hash.
func (c *Confusions) See(image Image) {
	for _, algorithm := range []hashing.Algorithm{hashing.Ahash, hashing.Phash} {
		key := [2]string{string(algorithm), algorithm.Of(image.Hashes)}
		if rule := c.rules[key]; rule != nil && image.Ahash != image.Phash {
			delete(c.rules, key)
			c.Warnings = append(c.Warnings,
				fmt.Sprintf(`%s: %s is the %s of a stored image, but the rule compares %s: give it "algorithm": "%[3]s"`,
					rule.Where, key[1], algorithm, rule.algorithm))
		}
	}
}
