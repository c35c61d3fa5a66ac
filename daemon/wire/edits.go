package wire

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file reads and writes the edits of a live problem.

// editKeys has each edit's keys besides op, sorted. The key entries may stand in place of costs.
var editKeys = map[assign.Op][]string{
	assign.AddRow:    {"costs"},
	assign.AddCol:    {"costs"},
	assign.SetRow:    {"costs", "row"},
	assign.SetCol:    {"col", "costs"},
	assign.RemoveRow: {"row"},
	assign.RemoveCol: {"col"},
	assign.SetCost:   {"col", "cost", "row"},
}

// Edits reads {"edits": [...]}, for a problem that maximizes or not.
func (d *Decoder) Edits(body []byte, maximize bool) ([]assign.Edit, error) {
	items, err := d.list(body, "edits", func(key string, _ jsontape.Value) error {
		return fmt.Errorf("%.40q is unknown; the body has only edits", key)
	})
	// The list is not sized ahead: an item can be two bytes long, and an Edit is far larger.
	edits := []assign.Edit{}
	for k, item := range items {
		edit, err := decodeEdit(item, maximize)
		if err != nil {
			return edits, fmt.Errorf("edit %d: %w", k, err)
		}
		edits = append(edits, edit)
	}
	return edits, err
}

// Edit reads one edit.
func (d *Decoder) Edit(line []byte, maximize bool) (assign.Edit, error) {
	root, err := d.parser.Parse(line)
	if err != nil {
		return assign.Edit{}, err
	}
	return decodeEdit(root, maximize)
}

func decodeEdit(object jsontape.Value, maximize bool) (assign.Edit, error) {
	var edit assign.Edit
	var keys []string
	err := object.Members(func(key string, value jsontape.Value) error {
		if key == "op" {
			if value.Kind() == jsontape.String {
				edit.Op = assign.Op(value.Text())
			}
			return nil
		}
		keys = append(keys, strings.Replace(key, "entries", "costs", 1))
		if err := setEditMember(&edit, key, value, maximize); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		return nil
	})
	if err != nil {
		return edit, err
	}
	slices.Sort(keys)
	return edit, checkEditKeys(edit.Op, keys)
}

// setEditMember leaves an unknown key for checkEditKeys to report.
func setEditMember(edit *assign.Edit, key string, value jsontape.Value, maximize bool) (err error) {
	cost := func(v jsontape.Value) (float64, error) { return editCost(v, maximize) }
	entry := func(v jsontape.Value) (assign.Entry, error) { return editEntry(v, maximize) }
	switch key {
	case "row":
		edit.Row, err = cells.Index(value, math.MaxInt)
	case "col":
		edit.Col, err = cells.Index(value, math.MaxInt)
	case "cost":
		edit.Cost, err = cost(value)
	case "costs":
		edit.Costs, err = cells.Each(value, cost)
	case "entries":
		edit.Entries, err = cells.Each(value, entry)
	}
	return err
}

// checkEditKeys checks that an edit's sorted keys are those of its op.
func checkEditKeys(op assign.Op, keys []string) error {
	wanted, known := editKeys[op]
	if !known {
		return fmt.Errorf(
			"op is %.40q, but must be add_row, add_col, set_row, set_col, remove_row, remove_col or set_cost", op)
	}
	if slices.Equal(keys, wanted) {
		return nil
	}
	const mostShown = 8
	err := fmt.Errorf("%s takes %q, but has %.40q", op, wanted, keys[:min(mostShown, len(keys))])
	if slices.Contains(wanted, "costs") {
		return fmt.Errorf("%w; entries may stand in place of costs", err)
	}
	return err
}

// editEntry reads [number, cost].
func editEntry(v jsontape.Value, maximize bool) (entry assign.Entry, err error) {
	var parts [2]jsontape.Value
	if _, err := cells.Tuple(v, parts[:], len(parts), "[number, cost]"); err != nil {
		return entry, err
	}
	entry.Number, err = cells.Index(parts[0], math.MaxInt)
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

// AppendEdits writes the body that Decoder.Edits reads.
func AppendEdits(to []byte, edits []assign.Edit) []byte {
	to = append(to, `{"edits":`...)
	to = jsontape.AppendArray(to, edits, appendEdit)
	return append(to, '}')
}

func appendEdit(to []byte, edit assign.Edit) []byte {
	to = append(to, `{"op":`...)
	to = jsontape.AppendString(to, string(edit.Op))
	for _, key := range editKeys[edit.Op] {
		switch key {
		case "row":
			to = appendInt(member(to, key), edit.Row)
		case "col":
			to = appendInt(member(to, key), edit.Col)
		case "cost":
			to = appendFloat(member(to, key), edit.Cost)
		case "costs":
			// An edit with both costs and entries is written with both, so that its reader refuses it.
			if edit.Entries == nil || edit.Costs != nil {
				to = jsontape.AppendArray(member(to, key), edit.Costs, appendFloat)
			}
		}
	}
	if edit.Entries != nil {
		to = jsontape.AppendArray(member(to, "entries"), edit.Entries, appendEntry)
	}
	return append(to, '}')
}

func appendEntry(to []byte, entry assign.Entry) []byte {
	to = appendInt(append(to, '['), entry.Number)
	to = appendFloat(append(to, ','), entry.Cost)
	return append(to, ']')
}
