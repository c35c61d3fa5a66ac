package wire

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// Answer is a result, or the error in its place, with what goes along with it.
type Answer struct {
	Result             *assign.Result
	Error              *Error
	RowNames, ColNames []string
	// ID names a live problem.
	ID string
	// Notes say what was assumed in reading a file.
	Notes []string
}

// Error is a refusal or a failure. Code is a short word for programs, and Message is for people.
type Error struct{ Code, Message string }

func (e *Error) Error() string { return e.Message }

func appendInt[I int | int64](to []byte, n I) []byte { return strconv.AppendInt(to, int64(n), 10) }

func appendFloat(to []byte, x float64) []byte { return jsontape.AppendFloat(to, x, false) }

// member starts a member of an object that already has one.
func member(to []byte, key string) []byte {
	return append(append(append(to, ',', '"'), key...), '"', ':')
}

// AppendJSON writes the answer on one line.
func (a *Answer) AppendJSON(to []byte) []byte { return a.appendJSON(to, true) }

// appendJSON without arrays leaves out those that the binary form has.
func (a *Answer) appendJSON(to []byte, arrays bool) []byte {
	if a.Error != nil {
		to = jsontape.AppendString(append(to, `{"error":{"code":`...), a.Error.Code)
		return append(jsontape.AppendString(member(to, "message"), a.Error.Message), "}}"...)
	}
	r := a.Result
	to = AppendTotal(member(append(append(append(to, `{"status":"`...), r.Status...), '"'), "total"), r)
	to = AppendObjective(member(to, "objective"), r)
	if r.Status == assign.Approximate && r.Exact != nil {
		to = appendInt(member(to, "bound"), r.Exact.Bound)
	} else if r.Status == assign.Approximate {
		to = appendFloat(member(to, "bound"), r.Bound)
	}
	if a.ID != "" {
		to = jsontape.AppendString(member(to, "id"), a.ID)
	}
	if arrays {
		to = appendPairs(to, r.Pairs)
		to = jsontape.AppendArray(member(to, "unmatched_rows"), r.UnmatchedRows, appendInt)
		to = jsontape.AppendArray(member(to, "unmatched_cols"), r.UnmatchedCols, appendInt)
	} else if r.Exact != nil {
		to = jsontape.AppendArray(member(to, "costs"), r.Exact.Costs, appendInt)
	}
	to = appendGoals(a.appendProof(to, arrays), r)
	notes := a.Notes
	if r.Notes != nil {
		notes = slices.Concat(notes, r.Notes)
	}
	for k, texts := range [3][]string{a.RowNames, a.ColNames, notes} {
		if texts != nil {
			to = jsontape.AppendArray(member(to, [3]string{"row_names", "col_names", "notes"}[k]), texts, jsontape.AppendString)
		}
	}
	return append(appendStats(to, &r.Stats), '}')
}

func appendPairs(to []byte, pairs [][2]int) []byte {
	return jsontape.AppendArray(member(to, "pairs"), pairs, func(to []byte, pair [2]int) []byte {
		return append(appendInt(append(appendInt(append(to, '['), pair[0]), ','), pair[1]), ']')
	})
}

func appendGoals(to []byte, r *assign.Result) []byte {
	if r.Worst != nil && r.Exact != nil {
		to = appendInt(member(to, "worst"), r.Exact.Worst)
	} else if r.Worst != nil {
		to = appendFloat(member(to, "worst"), *r.Worst)
	}
	if r.NoBetter != nil {
		to = appendConflict(member(to, "no_better"), r.NoBetter)
	}
	if r.Alternatives == nil {
		return to
	}
	return jsontape.AppendArray(member(to, "alternatives"), r.Alternatives, func(to []byte, other assign.Alternative) []byte {
		totals := assign.Result{Total: other.Total, Objective: other.Objective, Exact: other.Exact}
		to = AppendObjective(member(AppendTotal(append(to, `{"total":`...), &totals), "objective"), &totals)
		return append(appendPairs(to, other.Pairs), '}')
	})
}

// appendSets leaves its object open.
func appendSets(to []byte, rows, cols []int) []byte {
	return jsontape.AppendArray(member(jsontape.AppendArray(append(to, `{"rows":`...), rows, appendInt), "cols"), cols, appendInt)
}

func appendConflict(to []byte, c *assign.Conflict) []byte {
	if to = appendInt(member(appendSets(to, c.Rows, c.Cols), "short_by"), c.ShortBy); c.Minima {
		to = append(member(to, "minima"), "true"...)
	}
	if c.PairCount != "" {
		to = jsontape.AppendString(member(to, "pair_count"), c.PairCount)
	}
	return append(member(to, "in_need"), map[bool]string{false: `"rows"}`, true: `"cols"}`}[c.ColsInNeed]...)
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

// AppendObjective is AppendTotal for the objective.
func AppendObjective(to []byte, r *assign.Result) []byte {
	switch {
	case r.Status == assign.Infeasible:
		return append(to, "null"...)
	case r.Exact != nil:
		objective := new(big.Float).SetPrec(117).SetInt64(r.Exact.Objective)
		return objective.Add(objective, big.NewFloat(r.Exact.Fraction)).Append(to, 'f', -1)
	}
	return appendFloat(to, r.Objective)
}

func hasDuals(r *assign.Result) bool { return r.RowDuals != nil || r.ColDuals != nil }

func (a *Answer) appendProof(to []byte, arrays bool) []byte {
	r := a.Result
	if hasDuals(r) && r.Exact != nil {
		to = jsontape.AppendArray(member(to, "row_duals"), r.Exact.RowDuals, appendInt)
		to = jsontape.AppendArray(member(to, "col_duals"), r.Exact.ColDuals, appendInt)
	} else if hasDuals(r) && arrays {
		to = jsontape.AppendArray(member(to, "row_duals"), r.RowDuals, appendFloat)
		to = jsontape.AppendArray(member(to, "col_duals"), r.ColDuals, appendFloat)
	}
	if r.Cover != nil {
		to = append(appendSets(member(to, "cover"), r.Cover.Rows, r.Cover.Cols), '}')
	}
	if c := r.Conflict; c != nil {
		to = appendConflict(member(to, "conflict"), c)
		to = jsontape.AppendString(member(to, "message"), c.Explain(a.RowNames, a.ColNames))
	}
	return to
}

func appendStats(to []byte, s *assign.Stats) []byte {
	to = appendFloat(append(to, `,"stats":{"solve_seconds":`...), s.SolveSeconds)
	to = append(append(append(append(append(to, `,"engine":"`...), s.Engine...), `","kernel":"`...), s.Kernel...), '"')
	to = appendInt(member(appendInt(member(to, "threads"), s.Threads), "shards"), s.Shards)
	to = append(append(append(to, `,"plan":"`...), s.Plan...), '"')
	to = appendInt(member(appendInt(member(appendInt(member(to, "rows_read"), s.RowsRead), "bids"), s.Bids), "searches"), s.Searches)
	if s.Shards > 1 || s.OrderingSeconds > 0 {
		to = appendFloat(member(to, "ordering_seconds"), s.OrderingSeconds)
		to = appendFloat(member(to, "shard_seconds"), s.ShardSeconds)
		to = appendFloat(member(to, "joining_seconds"), s.JoiningSeconds)
	}
	return append(to, '}')
}

// The binary answer, little-endian; docs/http.md is the specification.
//
//	 0  "KMDR"        4  version u16    6  status u8     7  flags u8
//	 8  size u64     16  total f64     24  objective f64
//	32  pairs, unmatched rows, unmatched columns, row duals, column duals, JSON bytes: six u32
//	56  pairs as two i64, costs f64, unmatched rows and columns i64, duals f64, JSON, padding to 8
const (
	binaryMagic      = "KMDR\x01\x00"
	binaryHeaderSize = 56
	binaryFailed     = 3
	flagDuals        = 1
	flagExact        = 2
)

var (
	little      = binary.LittleEndian
	statusCodes = map[assign.Status]byte{assign.Optimal: 0, assign.Infeasible: 1, assign.Approximate: 2}
)

// AppendBinary writes the answer in its binary form.
func (a *Answer) AppendBinary(to []byte) []byte {
	start, r, status, flags := len(to), a.Result, byte(binaryFailed), byte(0)
	if a.Error != nil {
		r = new(assign.Result)
	} else {
		status = statusCodes[r.Status]
	}
	if hasDuals(r) {
		flags |= flagDuals
	}
	if r.Exact != nil {
		flags |= flagExact
	}
	to = little.AppendUint64(append(append(to, binaryMagic...), status, flags), 0)
	to = appendFloats(to, r.Total, r.Objective)
	for _, count := range [6]int{len(r.Pairs), len(r.UnmatchedRows), len(r.UnmatchedCols), len(r.RowDuals), len(r.ColDuals), 0} {
		to = little.AppendUint32(to, uint32(count))
	}
	for _, pair := range r.Pairs {
		to = appendInts(to, pair[:])
	}
	to = appendInts(appendInts(appendFloats(to, r.Costs...), r.UnmatchedRows), r.UnmatchedCols)
	to = appendFloats(appendFloats(to, r.RowDuals...), r.ColDuals...)
	text := len(to)
	to = a.appendJSON(to, false)
	little.PutUint32(to[start+52:], uint32(len(to)-text))
	to = append(to, "       "[:-(len(to)-start)&7]...)
	little.PutUint64(to[start+8:], uint64(len(to)-start))
	return to
}

func appendFloats(to []byte, values ...float64) []byte {
	for _, x := range values {
		to = little.AppendUint64(to, math.Float64bits(x))
	}
	return to
}

func appendInts(to []byte, values []int) []byte {
	for _, n := range values {
		to = little.AppendUint64(to, uint64(n))
	}
	return to
}
