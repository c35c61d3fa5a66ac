package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file reads the edits of a live problem.

// editKeys has the keys that each edit needs besides op, sorted. The key entries may stand in place of costs.
// SetLimits needs col or else row.
var editKeys = map[assign.Op][]string{
	assign.AddRow:    {"costs"},
	assign.AddCol:    {"costs"},
	assign.SetRow:    {"costs", "row"},
	assign.SetCol:    {"col", "costs"},
	assign.RemoveRow: {"row"},
	assign.RemoveCol: {"col"},
	assign.SetCost:   {"col", "cost", "row"},
	assign.SetLimits: {"col", "row"},
}

// unused is the Row of a SetLimits that is for a column, or the Col of one that is for a row.
const unused = -1

// EditRequest is the body of a request to edit a live problem.
type EditRequest struct {
	Edits []assign.Edit
	// Changes asks for only the pairs that the edits make and break.
	Changes bool
}

// EditRequest reads {"edits": [...], "changes": true} or its binary form, for a problem that maximizes or not.
func (d *Decoder) EditRequest(body []byte, maximize bool) (EditRequest, error) {
	text, rawCosts, err := d.splitEdits(body)
	if err != nil {
		return EditRequest{}, err
	}
	// The list is not sized ahead: an item can be two bytes long, and an Edit is far larger.
	request := EditRequest{Edits: []assign.Edit{}}
	items, err := d.list(text, "edits", request.setMember)
	if err != nil {
		return request, err
	}

	reader := editReader{maximize: maximize, rawCosts: rawCosts}
	for k, item := range items {
		edit, err := reader.read(item)
		if err != nil {
			return request, fmt.Errorf("edit %d: %w", k, err)
		}
		request.Edits = append(request.Edits, edit)
	}
	if left := len(reader.rawCosts); left > 0 {
		return request, fmt.Errorf("the body ends with %d costs that no edit's cost_count takes", left)
	}
	return request, nil
}

func (r *EditRequest) setMember(key string, value jsontape.Value) error {
	if key != "changes" {
		return fmt.Errorf("%.40q is unknown; the body has only edits and changes", key)
	}
	switch value.Kind() {
	case jsontape.True:
		r.Changes = true
	case jsontape.False, jsontape.Null:
	default:
		return fmt.Errorf("changes is %s, but must be true or false", value.Describe())
	}
	return nil
}

// Edits is EditRequest, for a caller that answers only with whole results.
func (d *Decoder) Edits(body []byte, maximize bool) ([]assign.Edit, error) {
	request, err := d.EditRequest(body, maximize)
	if err == nil && request.Changes {
		err = errors.New("changes cannot be asked for here")
	}
	// The costs of a binary body are in the decoder's memory, which a caller may not expect of edits.
	d.rawCosts = nil
	return request.Edits, err
}

// Edit reads one edit.
func (d *Decoder) Edit(line []byte, maximize bool) (assign.Edit, error) {
	root, err := d.parser.Parse(line)
	if err != nil {
		return assign.Edit{}, err
	}
	reader := editReader{maximize: maximize}
	return reader.read(root)
}

// editReader reads the edits of one body, in order.
type editReader struct {
	maximize bool
	// rawCosts are those at the end of a binary body that no edit has taken yet.
	rawCosts []float64
}

func (r *editReader) read(object jsontape.Value) (assign.Edit, error) {
	var edit assign.Edit
	var keys []string
	err := object.Members(func(key string, value jsontape.Value) error {
		switch key {
		case "op", "min", "max":
			// These are not among editKeys.
		case "entries", "cost_count":
			keys = append(keys, "costs")
		default:
			keys = append(keys, key)
		}
		if err := r.setMember(&edit, key, value); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		return nil
	})
	if err != nil {
		return edit, err
	}
	slices.Sort(keys)
	if edit.Op == assign.SetLimits {
		err = settleSetLimits(&edit, keys)
	} else {
		err = checkEditKeys(&edit, keys)
	}
	return edit, err
}

// setMember leaves an unknown key or op to be reported once all the keys are known.
func (r *editReader) setMember(edit *assign.Edit, key string, value jsontape.Value) (err error) {
	cost := func(v jsontape.Value) (float64, error) { return editCost(v, r.maximize) }
	entry := func(v jsontape.Value) (assign.Entry, error) { return editEntry(v, r.maximize) }
	switch key {
	case "op":
		if value.Kind() == jsontape.String {
			edit.Op = assign.Op(value.Text())
		}
	case "row":
		edit.Row, err = editNumber(value)
	case "col":
		edit.Col, err = editNumber(value)
	case "min":
		edit.Min, err = editLimit(value)
	case "max":
		edit.Max, err = editLimit(value)
	case "cost":
		edit.Cost, err = cost(value)
	case "costs":
		edit.Costs, err = cells.Each(value, cost)
	case "cost_count":
		edit.Costs, err = r.takeRawCosts(value)
	case "entries":
		edit.Entries, err = cells.Each(value, entry)
	}
	return err
}

// mostKeysShown is how many of an edit's keys an error lists.
const mostKeysShown = 8

// checkEditKeys checks that an edit's limits and sorted keys are those of its op, which is not SetLimits.
func checkEditKeys(edit *assign.Edit, keys []string) error {
	wanted, known := editKeys[edit.Op]
	if !known {
		return fmt.Errorf("op is %.40q, but must be add_row, add_col, set_row, set_col, remove_row, remove_col, "+
			"set_cost or set_limits", edit.Op)
	}
	adds := edit.Op == assign.AddRow || edit.Op == assign.AddCol
	if !adds && (edit.Min != nil || edit.Max != nil) {
		return fmt.Errorf("%s takes no min or max; use set_limits", edit.Op)
	}
	if slices.Equal(keys, wanted) {
		return nil
	}
	err := fmt.Errorf("%s takes %q, but has %.40q", edit.Op, wanted, keys[:min(mostKeysShown, len(keys))])
	if slices.Contains(wanted, "costs") {
		err = fmt.Errorf("%w; entries may stand in place of costs", err)
	}
	if adds {
		err = fmt.Errorf("%w, and it may have min and max", err)
	}
	return err
}

// settleSetLimits checks the keys of a SetLimits, and marks the side that it is not for.
func settleSetLimits(edit *assign.Edit, keys []string) error {
	switch {
	case slices.Equal(keys, []string{"row"}):
		edit.Col = unused
	case slices.Equal(keys, []string{"col"}):
		edit.Row = unused
	default:
		const format = "besides min and max, set_limits takes either row or col, but has %.40q"
		return fmt.Errorf(format, keys[:min(mostKeysShown, len(keys))])
	}
	if edit.Min == nil && edit.Max == nil {
		return errors.New("set_limits needs min, max or both")
	}
	return nil
}

// editLimit reads a minimum or a maximum. As for an option, null is the same as leaving it out.
func editLimit(v jsontape.Value) (*int, error) {
	if v.Kind() == jsontape.Null {
		return nil, nil
	}
	if v.Kind() != jsontape.Int || v.Int() < 0 {
		return nil, fmt.Errorf("%s is not a number of pairs, which is an integer of 0 or more", v.Describe())
	}
	return new(int(min(v.Int(), math.MaxInt))), nil
}

// editEntry reads [number, cost].
func editEntry(v jsontape.Value, maximize bool) (entry assign.Entry, err error) {
	var parts [2]jsontape.Value
	if _, err := cells.Tuple(v, parts[:], len(parts), "[number, cost]"); err != nil {
		return entry, err
	}
	entry.Number, err = editNumber(parts[0])
	if err != nil {
		return entry, err
	}
	entry.Cost, err = editCost(parts[1], maximize)
	return entry, err
}

// editCost reads a cost. A forbidden pair becomes the infinity that is worst for the problem.
func editCost(v jsontape.Value, maximize bool) (float64, error) {
	cost, err := cells.FromJSON(v)
	switch {
	case cost.IsMark() && maximize:
		return math.Inf(-1), nil
	case cost.IsMark():
		return math.Inf(1), nil
	}
	// An integer that rounds up to 2^63 cannot be converted back to compare.
	isRoundedInt := cost.Kind == cells.Int && (cost.Float >= 0x1p63 || int64(cost.Float) != cost.Int)
	if cost.Kind == cells.Huge || isRoundedInt {
		return 0, fmt.Errorf("%s would be rounded: an edit's costs must fit float64", v.Describe())
	}
	return cost.Float, err
}

// editNumber reads the number of a row or column.
func editNumber(v jsontape.Value) (int, error) {
	if v.Kind() == jsontape.String {
		return 0, fmt.Errorf("%s is text, but edits give rows and columns by their numbers, from 0", v.Describe())
	}
	return cells.Index(v, math.MaxInt)
}
