package wire

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/kmd-solver/kmd/assign"
)

// answerJSON is an Answer as it is written. Numbers stay text until it is known whether they
// are exact integers. Unknown keys are passed over, so that later versions may add some.
type answerJSON struct {
	Status                  assign.Status
	Total, Objective, Bound json.Number
	Pairs                   [][]*int
	Costs                   []int64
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
	}
}

type conflictJSON struct {
	Rows, Cols []int
	ShortBy    int    `json:"short_by"`
	InNeed     string `json:"in_need"`
	PairCount  string `json:"pair_count"`
	Minima     bool
}

func (c *conflictJSON) read() (*assign.Conflict, error) {
	if c == nil {
		return nil, nil
	} else if c.InNeed != "rows" && c.InNeed != "cols" {
		return nil, fmt.Errorf("the conflict's in_need is %.20q, but must be rows or cols", c.InNeed)
	}
	return &assign.Conflict{Rows: c.Rows, Cols: c.Cols, ShortBy: c.ShortBy, ColsInNeed: c.InNeed == "cols", Minima: c.Minima, PairCount: c.PairCount}, nil
}

func (in *answerJSON) readPairs() (pairs [][2]int, _ error) {
	for k, pair := range in.Pairs {
		if len(pair) != 2 || pair[0] == nil || pair[1] == nil {
			return nil, fmt.Errorf("pair %d is not a row and a column", k)
		}
		pairs = append(pairs, [2]int{*pair[0], *pair[1]})
	}
	return pairs, nil
}

// numbers reads a result's numbers both as floats and as integers.
type numbers struct {
	fractions, large bool
	err              error
}

func (n *numbers) read(what string, text json.Number) (float64, int64) {
	x, err := text.Float64()
	if err != nil {
		n.err = fmt.Errorf("%s is missing, or is not a number", what)
	}
	exact, err := text.Int64()
	n.fractions, n.large = n.fractions || err != nil, n.large || err == nil && math.Abs(x) >= 1<<53
	return x, exact
}

func (n *numbers) readAll(what string, texts []json.Number) (floats []float64, integers []int64) {
	if texts != nil {
		floats = []float64{}
	}
	for _, text := range texts {
		x, exact := n.read(what, text)
		floats, integers = append(floats, x), append(integers, exact)
	}
	return floats, integers
}

// DecodeJSON reads what Answer.AppendJSON writes.
func DecodeJSON(text []byte) (*Answer, error) { return decodeJSON(text, false) }

func decodeJSON(text []byte, isExact bool) (*Answer, error) {
	var in answerJSON
	if err := json.Unmarshal(text, &in); err != nil {
		if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
			return nil, fmt.Errorf("line %d: this is not a JSON result: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
		}
		return nil, fmt.Errorf("this is not a result: %w", err)
	}
	if in.Error != nil {
		return &Answer{Error: in.Error}, nil
	}
	r := &assign.Result{Status: in.Status, UnmatchedRows: in.UnmatchedRows, UnmatchedCols: in.UnmatchedCols, Cover: in.Cover, Stats: assign.Stats(in.Stats)}
	var errs [3]error
	r.Pairs, errs[0] = in.readPairs()
	r.Conflict, errs[1] = in.Conflict.read()
	r.NoBetter, errs[2] = in.NoBetter.read()
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	for k, other := range in.Alternatives {
		var totals assign.Result
		pairs, err := other.readPairs()
		if err = cmp.Or(err, other.readNumbers(&totals, isExact)); err != nil {
			return nil, fmt.Errorf("alternative %d: %w", k+1, err)
		}
		r.Alternatives = append(r.Alternatives, assign.Alternative{Total: totals.Total, Objective: totals.Objective, Pairs: pairs, Exact: totals.Exact})
	}
	answer := &Answer{Result: r, RowNames: in.RowNames, ColNames: in.ColNames, ID: in.ID, Notes: in.Notes}
	if r.Status == assign.Infeasible {
		if in.Total != "" || in.Objective != "" || in.RowDuals != nil || in.ColDuals != nil || in.Worst != "" {
			return nil, errors.New("an infeasible result has no total, objective, duals or worst pair")
		}
		return answer, nil
	}
	for _, cost := range in.Costs {
		r.Costs = append(r.Costs, float64(cost))
	}
	return answer, in.readNumbers(r, isExact)
}

func (in *answerJSON) readNumbers(r *assign.Result, isExact bool) error {
	n, exact := numbers{}, assign.Exact{Costs: in.Costs}
	r.Total, exact.Total = n.read("total", in.Total)
	r.RowDuals, exact.RowDuals = n.readAll("a row's dual", in.RowDuals)
	r.ColDuals, exact.ColDuals = n.readAll("a column's dual", in.ColDuals)
	if r.Status == assign.Approximate {
		r.Bound, exact.Bound = n.read("bound", in.Bound)
	}
	if in.Worst != "" {
		r.Worst = new(float64)
		*r.Worst, exact.Worst = n.read("worst", in.Worst)
	}
	fractions := n.fractions
	r.Objective, exact.Objective = n.read("objective", in.Objective)
	if whole, part, ok := strings.Cut(string(in.Objective), "."); ok && !fractions && !strings.ContainsAny(part, "eE") {
		n.fractions = false
		_, exact.Objective = n.read("objective", json.Number(whole))
		exact.Fraction, _ = json.Number("0." + part).Float64()
		exact.Fraction = math.Copysign(exact.Fraction, r.Objective)
	}
	if (n.large || isExact) && !n.fractions {
		r.Exact = &exact
	}
	return n.err
}
