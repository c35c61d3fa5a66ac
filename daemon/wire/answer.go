package wire

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file writes an answer as JSON. It appends to the caller's buffer, so that a small answer allocates nothing.

// Answer is a result, or the error in its place, with what goes along with it.
type Answer struct {
	Result             *assign.Result
	Error              *Error
	RowNames, ColNames []string
	// ID names a live problem.
	ID string
	// Notes say what was assumed in reading a file.
	Notes []string
	// Broken is nil, unless the answer has only the changes that Since finds. It then has the pairs that were broken,
	// and the Result has those that were made.
	Broken [][2]int
}

// Error is a refusal or a failure.
type Error struct {
	// Code is a short word for programs.
	Code string
	// Message is for people.
	Message string
}

func (e *Error) Error() string { return e.Message }

// jsonPart says which members of an answer are written as JSON.
type jsonPart int

const (
	wholeAnswer jsonPart = iota
	// besideBinary leaves out the arrays that the binary form has.
	besideBinary
)

// AppendJSON writes the answer on one line.
func (a *Answer) AppendJSON(to []byte) []byte { return a.appendJSON(to, wholeAnswer) }

func (a *Answer) appendJSON(to []byte, part jsonPart) []byte {
	if a.Error != nil {
		return appendError(to, a.Error)
	}
	r := a.Result
	to = append(to, `{"status":`...)
	to = appendWord(to, string(r.Status))
	to = AppendTotal(member(to, "total"), r)
	to = AppendObjective(member(to, "objective"), r)
	if r.Status == assign.Approximate {
		to = appendBound(member(to, "bound"), r)
	}
	if a.ID != "" {
		to = jsontape.AppendString(member(to, "id"), a.ID)
	}

	switch {
	case part == wholeAnswer && a.isOfChanges():
		to = a.appendChanges(to)
	case part == wholeAnswer:
		to = appendPairs(member(to, "pairs"), r.Pairs)
		if r.Amounts != nil {
			to = jsontape.AppendArray(member(to, "amounts"), r.Amounts, appendFloat)
		}
		to = jsontape.AppendArray(member(to, "unmatched_rows"), r.UnmatchedRows, appendInt)
		to = jsontape.AppendArray(member(to, "unmatched_cols"), r.UnmatchedCols, appendInt)
	case r.Exact != nil:
		// The binary form has the costs as floats, which would round these.
		to = jsontape.AppendArray(member(to, "costs"), r.Exact.Costs, appendInt)
	}
	to = a.appendProof(to, part)
	to = appendGoals(to, r)

	notes := a.Notes
	if r.Notes != nil {
		notes = slices.Concat(notes, r.Notes)
	}
	if !a.isOfChanges() {
		to = appendTexts(to, "row_names", a.RowNames)
		to = appendTexts(to, "col_names", a.ColNames)
	}
	to = appendTexts(to, "notes", notes)
	to = appendStats(member(to, "stats"), &r.Stats)
	return append(to, '}')
}

func appendError(to []byte, e *Error) []byte {
	to = append(to, `{"error":{"code":`...)
	to = jsontape.AppendString(to, e.Code)
	to = jsontape.AppendString(member(to, "message"), e.Message)
	return append(to, "}}"...)
}

// AppendTotal writes a result's total in full, or null if it is infeasible.
func AppendTotal(to []byte, r *assign.Result) []byte {
	switch {
	case r.Status == assign.Infeasible:
		return append(to, "null"...)
	case r.Exact != nil:
		return appendInt(to, r.Exact.Total)
	}
	return appendFloat(to, r.Total)
}

// objectiveBits is the precision of an exact objective: an int64, and a float64's mantissa for the fraction.
const objectiveBits = 64 + 53

// AppendObjective is AppendTotal for the objective.
func AppendObjective(to []byte, r *assign.Result) []byte {
	switch {
	case r.Status == assign.Infeasible:
		return append(to, "null"...)
	case r.Exact != nil:
		objective := new(big.Float).SetPrec(objectiveBits).SetInt64(r.Exact.Objective)
		objective.Add(objective, big.NewFloat(r.Exact.Fraction))
		return objective.Append(to, 'f', -1)
	}
	return appendFloat(to, r.Objective)
}

func appendBound(to []byte, r *assign.Result) []byte {
	if r.Exact != nil {
		return appendInt(to, r.Exact.Bound)
	}
	return appendFloat(to, r.Bound)
}

func appendPairs(to []byte, pairs [][2]int) []byte {
	return jsontape.AppendArray(to, pairs, func(to []byte, pair [2]int) []byte {
		to = appendInt(append(to, '['), pair[0])
		to = appendInt(append(to, ','), pair[1])
		return append(to, ']')
	})
}

func hasDuals(r *assign.Result) bool { return r.RowDuals != nil || r.ColDuals != nil }

// appendProof writes the members that prove a result: its duals, its vertex cover or its conflict.
func (a *Answer) appendProof(to []byte, part jsonPart) []byte {
	r := a.Result
	switch {
	case hasDuals(r) && r.Exact != nil:
		to = jsontape.AppendArray(member(to, "row_duals"), r.Exact.RowDuals, appendInt)
		to = jsontape.AppendArray(member(to, "col_duals"), r.Exact.ColDuals, appendInt)
	case hasDuals(r) && part == wholeAnswer:
		to = jsontape.AppendArray(member(to, "row_duals"), r.RowDuals, appendFloat)
		to = jsontape.AppendArray(member(to, "col_duals"), r.ColDuals, appendFloat)
	}
	if r.Cover != nil {
		to = openRowsAndCols(member(to, "cover"), r.Cover.Rows, r.Cover.Cols)
		to = append(to, '}')
	}
	if r.Conflict != nil {
		to = appendConflict(member(to, "conflict"), r.Conflict)
		to = jsontape.AppendString(member(to, "message"), r.Conflict.Explain(a.RowNames, a.ColNames))
	}
	return to
}

// appendGoals writes the members that the options bottleneck and best add.
func appendGoals(to []byte, r *assign.Result) []byte {
	switch {
	case r.Worst != nil && r.Exact != nil:
		to = appendInt(member(to, "worst"), r.Exact.Worst)
	case r.Worst != nil:
		to = appendFloat(member(to, "worst"), *r.Worst)
	}
	if r.NoBetter != nil {
		to = appendConflict(member(to, "no_better"), r.NoBetter)
	}
	if r.Alternatives != nil {
		to = jsontape.AppendArray(member(to, "alternatives"), r.Alternatives, appendAlternative)
	}
	return to
}

func appendAlternative(to []byte, other assign.Alternative) []byte {
	totals := assign.Result{Total: other.Total, Objective: other.Objective, Exact: other.Exact}
	to = append(to, `{"total":`...)
	to = AppendTotal(to, &totals)
	to = AppendObjective(member(to, "objective"), &totals)
	to = appendPairs(member(to, "pairs"), other.Pairs)
	return append(to, '}')
}

// openRowsAndCols starts an object with a set of rows and a set of columns. The caller closes it.
func openRowsAndCols(to []byte, rows, cols []int) []byte {
	to = append(to, `{"rows":`...)
	to = jsontape.AppendArray(to, rows, appendInt)
	return jsontape.AppendArray(member(to, "cols"), cols, appendInt)
}

// isOfMasses reports whether there is a conflict, and it is short of mass and not of pairs.
func isOfMasses(c *assign.Conflict) bool { return c != nil && c.ShortMass > 0 }

func appendConflict(to []byte, c *assign.Conflict) []byte {
	to = openRowsAndCols(to, c.Rows, c.Cols)
	if isOfMasses(c) {
		to = appendFloat(member(to, "short_mass"), c.ShortMass)
	} else {
		to = appendInt(member(to, "short_by"), c.ShortBy)
	}
	if c.MovedMass {
		to = append(member(to, "moved_mass"), "true"...)
	}
	if c.Minima {
		to = append(member(to, "minima"), "true"...)
	}
	if c.PairCount != "" {
		to = jsontape.AppendString(member(to, "pair_count"), c.PairCount)
	}
	inNeed := "rows"
	if c.ColsInNeed {
		inNeed = "cols"
	}
	to = appendWord(member(to, "in_need"), inNeed)
	return append(to, '}')
}

// appendStats must keep its order in step with readPlainMembers, or small answers are read the slow way.
func appendStats(to []byte, s *assign.Stats) []byte {
	to = append(to, `{"solve_seconds":`...)
	to = appendFloat(to, s.SolveSeconds)
	to = appendWord(member(to, "engine"), s.Engine)
	to = appendWord(member(to, "kernel"), s.Kernel)
	to = appendInt(member(to, "threads"), s.Threads)
	to = appendInt(member(to, "shards"), s.Shards)
	to = appendWord(member(to, "plan"), s.Plan)
	to = appendInt(member(to, "rows_read"), s.RowsRead)
	to = appendInt(member(to, "bids"), s.Bids)
	to = appendInt(member(to, "searches"), s.Searches)
	to = appendFloat(member(to, "serial_share"), s.SerialShare)
	to = appendFloat(member(to, "wait_seconds"), s.WaitSeconds)
	if s.Shards > 1 || s.OrderingSeconds > 0 {
		to = appendFloat(member(to, "ordering_seconds"), s.OrderingSeconds)
		to = appendFloat(member(to, "shard_seconds"), s.ShardSeconds)
		to = appendFloat(member(to, "joining_seconds"), s.JoiningSeconds)
	}
	return append(to, '}')
}

// member starts a member of an object that already has one. Its value is to follow.
func member(to []byte, key string) []byte {
	to = append(to, ',', '"')
	to = append(to, key...)
	return append(to, '"', ':')
}

// appendTexts writes a member that is an array of strings, unless that is nil.
func appendTexts(to []byte, key string, texts []string) []byte {
	if texts == nil {
		return to
	}
	return jsontape.AppendArray(member(to, key), texts, jsontape.AppendString)
}

// appendWord quotes a string of kmd's own, which needs no escapes.
func appendWord(to []byte, word string) []byte {
	to = append(to, '"')
	to = append(to, word...)
	return append(to, '"')
}

func appendInt[I int | int64](to []byte, n I) []byte { return strconv.AppendInt(to, int64(n), 10) }

func appendFloat(to []byte, x float64) []byte { return jsontape.AppendFloat(to, x, false) }
