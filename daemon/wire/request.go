package wire

import (
	"errors"
	"fmt"
	"slices"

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
	// rawCosts is the memory of the costs in a binary body of edits.
	rawCosts []float64
}

// Request reads one problem, whose options add to defaults.
func (d *Decoder) Request(body []byte, defaults assign.Options) (Request, error) {
	root, err := d.parser.Parse(body)
	if err != nil {
		return Request{}, err
	}
	return d.request(root, Request{Options: defaults})
}

func (r *Request) setOption(name string, value jsontape.Value) error {
	if value.Kind() != jsontape.Null {
		// The problems of a batch start from one list, so none may append to it in place.
		r.Given = append(slices.Clip(r.Given), name)
	}
	return setJSON(&r.Options, name, value)
}

func (r *Request) setPath(value jsontape.Value) error {
	if value.Kind() != jsontape.String || value.Text() == "" {
		return fmt.Errorf("path is %s, but must be a file's name", value.Describe())
	}
	r.Path = value.Text()
	return nil
}

// request adds an object's members to r.
func (d *Decoder) request(object jsontape.Value, r Request) (Request, error) {
	var parts cells.JSONMatrix
	err := object.Members(func(key string, value jsontape.Value) error {
		isOfMatrix, err := parts.Take(key, value)
		switch {
		case isOfMatrix:
			return err
		case key == "path":
			return r.setPath(value)
		}
		return r.setOption(key, value)
	})
	if err != nil {
		return r, err
	}

	rowNames, colNames := parts.Names[0], parts.Names[1]
	if r.Path != "" {
		if parts.Given() || rowNames != nil || colNames != nil {
			return r, errors.New("give a path or a matrix, not both")
		}
		return r, nil
	}
	if d.Admit != nil {
		if err := d.Admit(parts.Shape()); err != nil {
			return r, err
		}
	}

	// The matrix is built last, since the options say what a forbidden or missing cell becomes.
	d.builder.Reset()
	d.builder.Maximize = r.Options.Maximize
	d.builder.Missing = r.Options.MissingCost
	r.RowNames = rowNames
	r.ColNames = colNames
	r.Matrix, err = parts.Build(&d.builder)
	return r, err
}

// Batch reads {"problems": [...]}, and calls visit with each problem or with what is wrong with
// it. Options beside the problems apply to all. start is first told how many there are.
func (d *Decoder) Batch(
	body []byte, defaults assign.Options, start func(count int) error, visit func(Request, error) error,
) error {
	shared := Request{Options: defaults}
	problems, err := d.list(body, "problems", shared.setOption)
	if err != nil {
		return err
	}
	if err := start(len(problems)); err != nil {
		return err
	}
	for _, problem := range problems {
		if err := visit(d.request(problem, shared)); err != nil {
			return err
		}
	}
	return nil
}

// list reads an object that has an array under name, and calls other with each of its other members.
func (d *Decoder) list(body []byte, name string, other func(string, jsontape.Value) error) ([]jsontape.Value, error) {
	root, err := d.parser.Parse(body)
	if err != nil {
		return nil, err
	}
	var items []jsontape.Value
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
