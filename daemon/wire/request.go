package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
)

// Request is one problem: a matrix or the path of one, and the options.
type Request struct {
	Matrix             matrix.Matrix
	RowNames, ColNames []string
	Path               string
	Options            assign.Options
	// Given names the options that the body sets, which win over those in a file at Path.
	Given []string
}

// Decoder reads JSON requests, and keeps its memory from one to the next. What it returns is
// valid until its next call.
type Decoder struct {
	// Admit, if set, may refuse a declared shape before any memory is spent on it.
	Admit   func(rows, cols int) error
	parser  jsontape.Parser
	builder cells.Builder
}

// Request reads one problem, whose options add to defaults.
func (d *Decoder) Request(body []byte, defaults assign.Options) (Request, error) {
	root, err := d.parser.Parse(body)
	if err != nil {
		return Request{}, err
	}
	return d.request(root, Request{Options: defaults})
}

func (r *Request) set(option string, value jsontape.Value) error {
	if value.Kind() != jsontape.Null {
		r.Given = append(slices.Clip(r.Given), option)
	}
	return setJSON(&r.Options, option, value)
}

// request adds an object's members to r.
func (d *Decoder) request(object jsontape.Value, r Request) (_ Request, err error) {
	var parts cells.JSONMatrix
	err = object.Members(func(key string, value jsontape.Value) error {
		if taken, err := parts.Take(key, value); taken {
			return err
		}
		if key != "path" {
			return r.set(key, value)
		}
		if value.Kind() != jsontape.String || value.Text() == "" {
			return fmt.Errorf("path is %s, but must be a file's name", value.Describe())
		}
		r.Path = value.Text()
		return nil
	})
	switch {
	case err == nil && r.Path != "" && (parts.Given() || parts.Names[0] != nil || parts.Names[1] != nil):
		return r, errors.New("give a path or a matrix, not both")
	case err != nil || r.Path != "":
		return r, err
	case d.Admit != nil:
		if err := d.Admit(parts.Shape()); err != nil {
			return r, err
		}
	}
	d.builder.Reset()
	d.builder.Maximize, d.builder.Missing, r.RowNames, r.ColNames = r.Options.Maximize, r.Options.MissingCost, parts.Names[0], parts.Names[1]
	r.Matrix, err = parts.Build(&d.builder)
	return r, err
}

// Batch reads {"problems": [...]}, and calls visit with each problem or with what is wrong with
// it. Options beside the problems apply to all. start is first told how many there are.
func (d *Decoder) Batch(body []byte, defaults assign.Options, start func(count int) error, visit func(Request, error) error) error {
	shared := Request{Options: defaults}
	problems, err := d.list(body, "problems", shared.set)
	if err == nil {
		err = start(len(problems))
	}
	for k := 0; k < len(problems) && err == nil; k++ {
		err = visit(d.request(problems[k], shared))
	}
	return err
}

// list reads an object that has an array under name, and gives other its other members.
func (d *Decoder) list(body []byte, name string, other func(string, jsontape.Value) error) (items []jsontape.Value, err error) {
	root, err := d.parser.Parse(body)
	if err != nil {
		return nil, err
	}
	err = root.Members(func(key string, value jsontape.Value) (err error) {
		if key != name {
			return other(key, value)
		}
		items, err = cells.Each(value, func(item jsontape.Value) (jsontape.Value, error) { return item, nil })
		return err
	})
	if err == nil && items == nil {
		err = fmt.Errorf("the body needs %q", name)
	}
	return items, err
}

// Edits reads {"edits": [...]}, for a problem that maximizes or not.
func (d *Decoder) Edits(body []byte, maximize bool) ([]assign.Edit, error) {
	items, err := d.list(body, "edits", func(key string, _ jsontape.Value) error {
		return fmt.Errorf("%.40q is unknown; the body has only edits", key)
	})
	edits := []assign.Edit{} // it grows only with edits that are sound, as a few bytes can make an item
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

// editKeys are each edit's keys besides op, sorted. entries may stand for costs.
var editKeys = map[assign.Op][]string{
	assign.AddRow: {"costs"}, assign.AddCol: {"costs"}, assign.SetRow: {"costs", "row"}, assign.SetCol: {"col", "costs"},
	assign.RemoveRow: {"row"}, assign.RemoveCol: {"col"}, assign.SetCost: {"col", "cost", "row"},
}

func decodeEdit(object jsontape.Value, maximize bool) (edit assign.Edit, err error) {
	cost := func(v jsontape.Value) (float64, error) { return editCost(v, maximize) }
	var keys []string
	err = object.Members(func(key string, value jsontape.Value) (err error) {
		switch key {
		case "op":
			if value.Kind() == jsontape.String {
				edit.Op = assign.Op(value.Text())
			}
			return nil
		case "row":
			edit.Row, err = cells.Index(value, math.MaxInt)
		case "col":
			edit.Col, err = cells.Index(value, math.MaxInt)
		case "cost":
			edit.Cost, err = cost(value)
		case "costs":
			edit.Costs, err = cells.Each(value, cost)
		case "entries":
			edit.Entries, err = cells.Each(value, func(v jsontape.Value) (assign.Entry, error) { return editEntry(v, maximize) })
		}
		if keys = append(keys, strings.Replace(key, "entries", "costs", 1)); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		return nil
	})
	slices.Sort(keys)
	switch wanted, known := editKeys[edit.Op]; {
	case err != nil:
	case !known:
		err = fmt.Errorf("op is %.40q, but must be add_row, add_col, set_row, set_col, remove_row, remove_col or set_cost", edit.Op)
	case !slices.Equal(keys, wanted):
		if err = fmt.Errorf("%s takes %q, but has %.40q", edit.Op, wanted, keys[:min(8, len(keys))]); slices.Contains(wanted, "costs") {
			err = fmt.Errorf("%w; entries may stand in place of costs", err)
		}
	}
	return edit, err
}

func editEntry(v jsontape.Value, maximize bool) (entry assign.Entry, err error) {
	var parts [2]jsontape.Value
	if _, err = cells.Tuple(v, parts[:], 2, "[number, cost]"); err == nil {
		entry.Number, err = cells.Index(parts[0], math.MaxInt)
	}
	if err == nil {
		entry.Cost, err = editCost(parts[1], maximize)
	}
	return entry, err
}

func editCost(v jsontape.Value, maximize bool) (float64, error) {
	cost, err := cells.FromJSON(v)
	switch {
	case cost.IsMark() && maximize:
		return math.Inf(-1), nil
	case cost.IsMark():
		return math.Inf(1), nil
	case cost.Kind == cells.Huge || cost.Kind == cells.Int && (cost.Float >= 0x1p63 || int64(cost.Float) != cost.Int):
		return 0, fmt.Errorf("%s would be rounded: an edit's costs must fit float64", v.Describe())
	}
	return cost.Float, err
}

// AppendEdits writes the body that Decoder.Edits reads.
func AppendEdits(to []byte, edits []assign.Edit) []byte {
	to = jsontape.AppendArray(append(to, `{"edits":`...), edits, func(to []byte, edit assign.Edit) []byte {
		to = jsontape.AppendString(append(to, `{"op":`...), string(edit.Op))
		for _, key := range editKeys[edit.Op] {
			switch {
			case key == "row":
				to = appendInt(member(to, key), edit.Row)
			case key == "col":
				to = appendInt(member(to, key), edit.Col)
			case key == "cost":
				to = appendFloat(member(to, key), edit.Cost)
			case edit.Entries == nil || edit.Costs != nil:
				to = jsontape.AppendArray(member(to, key), edit.Costs, appendFloat)
			}
		}
		if edit.Entries != nil {
			to = jsontape.AppendArray(member(to, "entries"), edit.Entries, func(to []byte, entry assign.Entry) []byte {
				return append(appendFloat(append(appendInt(append(to, '['), entry.Number), ','), entry.Cost), ']')
			})
		}
		return append(to, '}')
	})
	return append(to, '}')
}
