package wire

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file reads an answer's JSON.

// answerJSON is an Answer as it is written. Numbers stay text until it is known whether they
// are exact integers. Unknown keys are passed over, so that later versions may add some.
type answerJSON struct {
	Status                  assign.Status
	Total, Objective, Bound json.Number
	Pairs                   [][]*int
	Broken                  json.RawMessage
	Costs                   []int64
	Amounts                 []*float64
	UnmatchedRows           []int         `json:"unmatched_rows"`
	UnmatchedCols           []int         `json:"unmatched_cols"`
	RowDuals                []json.Number `json:"row_duals"`
	ColDuals                []json.Number `json:"col_duals"`
	RowNames                []string      `json:"row_names"`
	ColNames                []string      `json:"col_names"`
	Notes                   []string
	ID                      string
	Error                   *Error
	Cover                   *assign.Cover
	Conflict                *conflictJSON
	NoBetter                *conflictJSON `json:"no_better"`
	Worst                   json.Number
	Alternatives            []answerJSON
	Stats                   struct {
		SolveSeconds    float64 `json:"solve_seconds"`
		Engine, Plan    string
		RowsRead        int `json:"rows_read"`
		Bids, Searches  int
		Kernel          string
		Threads, Shards int
		OrderingSeconds float64 `json:"ordering_seconds"`
		ShardSeconds    float64 `json:"shard_seconds"`
		JoiningSeconds  float64 `json:"joining_seconds"`
		SerialShare     float64 `json:"serial_share"`
		WaitSeconds     float64 `json:"wait_seconds"`
	}

	// long has the arrays that were read before the rest. Their fields above are then nil.
	long longArrays
}

// conflictJSON is an assign.Conflict as it is written.
type conflictJSON struct {
	Rows, Cols []int
	ShortBy    int    `json:"short_by"`
	InNeed     string `json:"in_need"`
	PairCount  string `json:"pair_count"`
	Minima     bool
	ShortMass  float64 `json:"short_mass"`
	MovedMass  bool    `json:"moved_mass"`
}

// read returns nil for a conflict that is absent.
func (c *conflictJSON) read() (*assign.Conflict, error) {
	if c == nil {
		return nil, nil
	}
	if c.InNeed != "rows" && c.InNeed != "cols" {
		return nil, fmt.Errorf("the conflict's in_need is %.20q, but must be rows or cols", c.InNeed)
	}
	return &assign.Conflict{
		Rows:       c.Rows,
		Cols:       c.Cols,
		ShortBy:    c.ShortBy,
		ColsInNeed: c.InNeed == "cols",
		Minima:     c.Minima,
		PairCount:  c.PairCount,
		ShortMass:  c.ShortMass,
		MovedMass:  c.MovedMass,
	}, nil
}

func (in *answerJSON) readPairs() (pairs [][2]int, _ error) {
	if in.Pairs == nil {
		return in.long.pairs, nil
	}
	for k, pair := range in.Pairs {
		if len(pair) != 2 || pair[0] == nil || pair[1] == nil {
			return nil, fmt.Errorf("pair %d is not a row and a column", k)
		}
		pairs = append(pairs, [2]int{*pair[0], *pair[1]})
	}
	return pairs, nil
}

// readAmounts returns nil only for amounts that are absent.
func (in *answerJSON) readAmounts() ([]float64, error) {
	amounts := in.long.amounts.floats
	if in.Amounts != nil {
		amounts = make([]float64, len(in.Amounts))
	}
	pairCount := len(in.Pairs) + len(in.long.pairs)
	if amounts != nil && len(amounts) != pairCount {
		return nil, fmt.Errorf("the result has %d amounts for %d pairs", len(amounts), pairCount)
	}
	for k, amount := range in.Amounts {
		if amount == nil {
			return nil, fmt.Errorf("amount %d is not a number", k)
		}
		amounts[k] = *amount
	}
	return amounts, nil
}

// exactInFloat is the size up to which a float64 holds every integer.
const exactInFloat = 1 << 53

// isLarge reports whether a float64 may have rounded an integer.
func isLarge(integer int64) bool { return integer >= exactInFloat || integer <= -exactInFloat }

// numberReader reads a result's numbers both as floats and as integers, and notes which of the two they need.
type numberReader struct {
	// sawFraction says that some number is not an int64.
	sawFraction bool
	// sawLarge says that some integer may have been rounded as a float.
	sawLarge bool
	// err is about the last number that could not be read.
	err error
}

func (n *numberReader) read(what string, text json.Number) (float64, int64) {
	x, err := text.Float64()
	if err != nil {
		n.err = fmt.Errorf("%s is missing, or is not a number", what)
	}
	integer, err := text.Int64()
	if err != nil {
		n.sawFraction = true
	} else if isLarge(integer) {
		n.sawLarge = true
	}
	return x, integer
}

// readAll takes an array from texts or, if that is nil, from long. It gives nil floats only for one that is absent.
func (n *numberReader) readAll(what string, texts []json.Number, long numbers) (floats []float64, integers []int64) {
	if texts == nil {
		n.sawFraction = n.sawFraction || long.hasFraction()
		n.sawLarge = n.sawLarge || slices.ContainsFunc(long.integers, isLarge)
		return long.floats, long.integers
	}
	floats = []float64{}
	for _, text := range texts {
		x, integer := n.read(what, text)
		floats = append(floats, x)
		integers = append(integers, integer)
	}
	return floats, integers
}

// readObjective also gives the objective as an integer and a fraction. It alone may have a fraction
// in an exact result, as unmatched_cost need not be an integer.
func (n *numberReader) readObjective(text json.Number) (x float64, integer int64, fraction float64) {
	othersAreIntegers := !n.sawFraction
	x, integer = n.read("objective", text)
	whole, decimals, hasPoint := strings.Cut(string(text), ".")
	if !hasPoint || !othersAreIntegers || strings.ContainsAny(decimals, "eE") {
		return x, integer, 0
	}
	n.sawFraction = false
	_, integer = n.read("objective", json.Number(whole))
	fraction, _ = json.Number("0." + decimals).Float64() // it has been read as part of x
	return x, integer, math.Copysign(fraction, x)
}

// DecodeJSON reads what Answer.AppendJSON writes of a whole answer.
func DecodeJSON(text []byte) (*Answer, error) { return decodeJSON(text, false) }

// decodeJSON gives the result its Exact if it has only integers, and either isExact is set or a float would round one.
func decodeJSON(text []byte, isExact bool) (*Answer, error) {
	var in answerJSON
	outline := jsontape.Outline(text, in.long.take)
	answer, err := in.read(outline, isExact)
	if err != nil {
		// An error must give its place in the text, not in the outline.
		return new(answerJSON).read(text, isExact)
	}
	return answer, nil
}

// read reads all that in.long does not already hold.
func (in *answerJSON) read(text []byte, isExact bool) (*Answer, error) {
	err := json.Unmarshal(text, in)
	if in.Broken != nil {
		return nil, errOnlyChanges
	}
	if err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line := 1 + bytes.Count(text[:syntax.Offset], []byte("\n"))
			return nil, fmt.Errorf("line %d: this is not a JSON result: %w", line, err)
		}
		return nil, fmt.Errorf("this is not a result: %w", err)
	}
	if in.Error != nil {
		return &Answer{Error: in.Error}, nil
	}

	r, err := in.readMatching(isExact)
	if err != nil {
		return nil, err
	}
	answer := &Answer{Result: r, RowNames: in.RowNames, ColNames: in.ColNames, ID: in.ID, Notes: in.Notes}
	if r.Status == assign.Infeasible {
		if in.hasNumbers() {
			return nil, errors.New("an infeasible result has no total, objective, duals or worst pair")
		}
		return answer, nil
	}
	for _, cost := range in.Costs {
		r.Costs = append(r.Costs, float64(cost))
	}
	return answer, in.readNumbers(r, isExact)
}

// readMatching reads all of a result but its own costs, totals and duals.
func (in *answerJSON) readMatching(isExact bool) (*assign.Result, error) {
	pairs, pairsErr := in.readPairs()
	amounts, amountsErr := in.readAmounts()
	conflict, conflictErr := in.Conflict.read()
	noBetter, noBetterErr := in.NoBetter.read()
	if err := errors.Join(pairsErr, amountsErr, conflictErr, noBetterErr); err != nil {
		return nil, err
	}
	r := &assign.Result{
		Status:        in.Status,
		Pairs:         pairs,
		Amounts:       amounts,
		UnmatchedRows: in.UnmatchedRows,
		UnmatchedCols: in.UnmatchedCols,
		Cover:         in.Cover,
		Conflict:      conflict,
		NoBetter:      noBetter,
		Stats:         assign.Stats(in.Stats),
	}
	for k := range in.Alternatives {
		other, err := in.Alternatives[k].readAlternative(isExact)
		if err != nil {
			return nil, fmt.Errorf("alternative %d: %w", k+1, err)
		}
		r.Alternatives = append(r.Alternatives, other)
	}
	return r, nil
}

func (in *answerJSON) readAlternative(isExact bool) (assign.Alternative, error) {
	pairs, err := in.readPairs()
	if err != nil {
		return assign.Alternative{}, err
	}
	var totals assign.Result
	if err := in.readNumbers(&totals, isExact); err != nil {
		return assign.Alternative{}, err
	}
	return assign.Alternative{Total: totals.Total, Objective: totals.Objective, Pairs: pairs, Exact: totals.Exact}, nil
}

func (in *answerJSON) hasNumbers() bool {
	hasRowDuals := in.RowDuals != nil || in.long.rowDuals.floats != nil
	hasColDuals := in.ColDuals != nil || in.long.colDuals.floats != nil
	return in.Total != "" || in.Objective != "" || hasRowDuals || hasColDuals || in.Worst != ""
}

// readNumbers fills in a result's totals, duals, bound and worst pair.
func (in *answerJSON) readNumbers(r *assign.Result, isExact bool) error {
	var n numberReader
	exact := assign.Exact{Costs: in.Costs}
	r.Total, exact.Total = n.read("total", in.Total)
	r.RowDuals, exact.RowDuals = n.readAll("a row's dual", in.RowDuals, in.long.rowDuals)
	r.ColDuals, exact.ColDuals = n.readAll("a column's dual", in.ColDuals, in.long.colDuals)
	if r.Status == assign.Approximate {
		r.Bound, exact.Bound = n.read("bound", in.Bound)
	}
	if in.Worst != "" {
		r.Worst = new(float64)
		*r.Worst, exact.Worst = n.read("worst", in.Worst)
	}
	r.Objective, exact.Objective, exact.Fraction = n.readObjective(in.Objective)

	if (n.sawLarge || isExact) && !n.sawFraction {
		r.Exact = &exact
	}
	return n.err
}
