package wire

import (
	"bytes"
	"errors"
	"slices"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file finds the pairs that the edits of a live problem have made and broken.

var errOnlyChanges = errors.New("this has only the changes that edits made, and is not a whole result")

// Since returns a live problem's answer as its changes from the result before: the pairs are now those of previous,
// less the broken ones, and with the made ones. It leaves out the unmatched rows and columns, the duals and the cover.
func (a *Answer) Since(previous *assign.Result) Answer {
	now := a.Result
	madeAt, broken := differences(previous.Pairs, now.Pairs)
	made := &assign.Result{
		Status:    now.Status,
		Total:     now.Total,
		Objective: now.Objective,
		Pairs:     pick(now.Pairs, madeAt),
		Costs:     pick(now.Costs, madeAt),
		Conflict:  now.Conflict,
		Notes:     now.Notes,
		Stats:     now.Stats,
	}
	if exact := now.Exact; exact != nil {
		made.Exact = &assign.Exact{
			Total:     exact.Total,
			Objective: exact.Objective,
			Fraction:  exact.Fraction,
			Costs:     pick(exact.Costs, madeAt),
		}
	}
	return Answer{Result: made, Broken: broken, RowNames: a.RowNames, ColNames: a.ColNames, ID: a.ID}
}

func (a *Answer) isOfChanges() bool { return a.Broken != nil }

// differences merges two sorted lists of pairs. It returns the positions of those that only the second has, and the
// pairs that only the first has, which is not nil.
func differences(before, after [][2]int) (madeAt []int, broken [][2]int) {
	broken = [][2]int{}
	at := 0
	for {
		shared := equalRun(before, after[at:])
		before = before[shared:]
		at += shared

		switch {
		case len(before) == 0 && at == len(after):
			return madeAt, broken
		case at == len(after) || len(before) > 0 && slices.Compare(before[0][:], after[at][:]) < 0:
			broken = append(broken, before[0])
			before = before[1:]
		default:
			madeAt = append(madeAt, at)
			at++
		}
	}
}

// equalRun is the number of pairs that two lists start with in common.
func equalRun(a, b [][2]int) (n int) {
	// An edit changes few pairs, so most blocks are equal, and comparing their memory is the quickest way to see it.
	const block = 32
	both := min(len(a), len(b))
	for n+block <= both && bytes.Equal(memoryOf(a[n:n+block]), memoryOf(b[n:n+block])) {
		n += block
	}
	for n < both && a[n] == b[n] {
		n++
	}
	return n
}

func pick[T any](values []T, positions []int) []T {
	picked := make([]T, len(positions))
	for k, position := range positions {
		picked[k] = values[position]
	}
	return picked
}

// appendChanges writes the members that stand in place of a whole result's pairs.
func (a *Answer) appendChanges(to []byte) []byte {
	r := a.Result
	to = appendPairs(member(to, "broken"), a.Broken)
	to = appendPairs(member(to, "made"), r.Pairs)
	if r.Exact != nil {
		return jsontape.AppendArray(member(to, "costs"), r.Exact.Costs, appendInt)
	}
	return jsontape.AppendArray(member(to, "costs"), r.Costs, appendFloat)
}
