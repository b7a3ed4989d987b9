package jsregex

import (
	"encoding/binary"
	"slices"
	"sort"
	"strings"
)

const (
	groupSize = 16   // patterns in one automaton; more would multiply its states
	maxStates = 2000 // of one automaton, which then starts afresh
)

// Sieve tells quickly which of many patterns cannot match a text, so that the backtracking engine runs only for the few
// that may. It runs looser forms of them, without look-arounds, anchors and back-references, as automata that are built
// as the texts need them. It is not safe for concurrent use.
type Sieve struct {
	automata [2][]*automaton // without the u flag, and with
	symbols  []rune
}

// NewSieve makes a sieve for these patterns.
func NewSieve(patterns []*Pattern) *Sieve {
	s := &Sieve{}
	for i, pattern := range patterns {
		group := &s.automata[0]
		if pattern.unicode {
			group = &s.automata[1]
		}
		if len(*group) == 0 || len((*group)[len(*group)-1].entries) == groupSize {
			*group = append(*group, &automaton{})
		}
		(*group)[len(*group)-1].add(pattern.tree, i)
	}
	for _, a := range slices.Concat(s.automata[:]...) {
		a.classify()
	}
	return s
}

// Sift sets mayMatch[i] for each pattern i that may match text.
func (s *Sieve) Sift(text string, mayMatch []bool) {
	for mode, group := range s.automata {
		if len(group) > 0 {
			s.symbols = symbols(s.symbols[:0], text, mode == 1)
		}
		for _, a := range group {
			a.run(s.symbols, mayMatch)
		}
	}
}

// step is a state of the nondeterministic automaton: it reads a symbol, forks, or accepts for a pattern.
type step struct {
	reads   set
	next    []int
	isFork  bool
	pattern int // if it has no next
}

// state is a set of steps.
type state struct {
	steps   []int
	accepts []int
	next    []*state // by class; nil until needed
}

type automaton struct {
	steps   []step
	entries []int

	// Symbols that every step treats alike form a class. classes[i] is that of the symbols from borders[i] on.
	borders  []rune
	classes  []int
	ascii    [128]int
	examples []rune

	start  *state
	states map[string]*state
}

func (a *automaton) push(s step) int {
	a.steps = append(a.steps, s)
	return len(a.steps) - 1
}

func (a *automaton) add(tree *node, pattern int) {
	a.entries = append(a.entries, a.build(demanding(tree), a.push(step{pattern: pattern})))
}

// demanding replaces a branch that could match nothing at all, such as ^(?=.*a)(?=.*b), with what it looks for.
func demanding(n *node) *node {
	if !n.mayBeEmpty() {
		return n
	}
	switch {
	case n.op == choice:
		branches := &node{op: choice}
		for _, part := range n.parts {
			branches.parts = append(branches.parts, demanding(part))
		}
		return branches
	case n.op == sequence, n.op == capture, n.op == look && strings.HasSuffix(n.text, "="):
		for _, part := range n.parts {
			part = demanding(part)
			if !part.mayBeEmpty() {
				return part
			}
		}
	}
	return n
}

func (n *node) mayBeEmpty() bool {
	switch n.op {
	case oneOf:
		return false
	case choice:
		return slices.ContainsFunc(n.parts, (*node).mayBeEmpty)
	case sequence, capture, repeat:
		return n.op == repeat && n.min == 0 || !slices.ContainsFunc(n.parts, func(part *node) bool {
			return !part.mayBeEmpty()
		})
	default:
		return true
	}
}

// build adds the steps that read n and go on to next, and returns the first.
func (a *automaton) build(n *node, next int) int {
	switch n.op {
	case oneOf:
		return a.push(step{reads: n.set, next: []int{next}})
	case sequence, capture:
		for _, part := range slices.Backward(n.parts) {
			next = a.build(part, next)
		}
	case choice:
		var branches []int
		for _, part := range n.parts {
			branches = append(branches, a.build(part, next))
		}
		return a.push(step{isFork: true, next: branches})
	case reference:
		return a.build(&node{op: repeat, max: -1, parts: []*node{{op: oneOf, set: set{}.inverse()}}}, next)
	case repeat:
		return a.buildRepeat(n, next)
	case look, anchor:
	}
	return next
}

// buildRepeat keeps only a small lower bound, because counting multiplies states.
func (a *automaton) buildRepeat(n *node, next int) int {
	body, fork := n.parts[0], a.push(step{isFork: true})
	again := fork
	if n.max == 1 {
		again = next
	}
	first := a.build(body, again)
	a.steps[fork].next = []int{first, next}
	if n.min == 0 {
		return fork
	}
	for i := 1; i < min(n.min, 4) && body.op == oneOf; i++ {
		first = a.build(body, first)
	}
	return first
}

func (a *automaton) classify() {
	a.borders = []rune{0}
	distinct := map[string]set{}
	for _, s := range a.steps {
		distinct[s.reads.String()] = s.reads
	}
	var sets []set
	for _, s := range distinct {
		sets = append(sets, s)
		for _, r := range s {
			a.borders = append(a.borders, r.low, r.high+1)
		}
	}
	a.borders = slices.Compact(slices.Sorted(slices.Values(a.borders)))
	bySignature, signature := map[string]int{}, make([]byte, len(sets))
	for _, border := range a.borders {
		for i, s := range sets {
			signature[i] = 0
			if s.has(border) {
				signature[i] = 1
			}
		}
		class, known := bySignature[string(signature)]
		if !known {
			class, bySignature[string(signature)], a.examples = len(a.examples), len(a.examples), append(a.examples, border)
		}
		a.classes = append(a.classes, class)
	}
	for r := range a.ascii {
		a.ascii[r] = a.classOf(rune(r))
	}
	a.reset()
}

func (a *automaton) classOf(r rune) int {
	return a.classes[sort.Search(len(a.borders), func(i int) bool { return a.borders[i] > r })-1]
}

func (a *automaton) reset() {
	a.states = map[string]*state{}
	a.start = a.stateOf(nil)
}

// stateOf is the state of these steps, and of the first steps, because a match may begin anywhere.
func (a *automaton) stateOf(pending []int) *state {
	seen := make([]bool, len(a.steps))
	for pending = append(pending, a.entries...); len(pending) > 0; {
		at := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if !seen[at] && a.steps[at].isFork {
			pending = append(pending, a.steps[at].next...)
		}
		seen[at] = true
	}
	s := &state{}
	var key []byte
	for at, isIn := range seen {
		if !isIn || a.steps[at].isFork {
			continue
		}
		key = binary.AppendUvarint(key, uint64(at))
		if a.steps[at].next == nil {
			s.accepts = append(s.accepts, a.steps[at].pattern)
		} else {
			s.steps = append(s.steps, at)
		}
	}
	if known := a.states[string(key)]; known != nil {
		return known
	}
	s.next, a.states[string(key)] = make([]*state, len(a.examples)), s
	return s
}

func (a *automaton) advance(from *state, class int) *state {
	if len(a.states) >= maxStates {
		a.reset()
	}
	var reached []int
	for _, at := range from.steps {
		if a.steps[at].reads.has(a.examples[class]) {
			reached = append(reached, a.steps[at].next[0])
		}
	}
	from.next[class] = a.stateOf(reached)
	return from.next[class]
}

func (a *automaton) run(symbols []rune, mayMatch []bool) {
	current := a.start
	for i := 0; ; i++ {
		for _, pattern := range current.accepts {
			mayMatch[pattern] = true
		}
		if i == len(symbols) {
			return
		}
		var class int
		if r := symbols[i]; r < 128 {
			class = a.ascii[r]
		} else {
			class = a.classOf(r)
		}
		if next := current.next[class]; next != nil {
			current = next
		} else {
			current = a.advance(current, class)
		}
	}
}
