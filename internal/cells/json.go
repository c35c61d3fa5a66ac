// This file builds a matrix from the members of a JSON object, for files and for the daemon's requests alike.

package cells

import (
	"errors"
	"fmt"

	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
)

// FromJSON is the cost that a JSON value stands for.
func FromJSON(v jsontape.Value) (Cost, error) {
	x, isNumber := v.Number()
	kind := v.Kind()
	switch {
	case kind == jsontape.Float:
		return Cost{Float: x}, nil
	case kind == jsontape.Int:
		return Integer(v.Int()), nil
	case isNumber:
		return Cost{Float: x, Kind: Huge}, nil
	case kind == jsontape.Null:
		return Cost{Kind: Blank}, nil
	case kind == jsontape.True || kind == jsontape.False:
		return Truth(kind == jsontape.True), nil
	}
	return Cost{}, fmt.Errorf("%s is not a number or null", v.Describe())
}

// Index is the value of a JSON integer from 0 up to, but not including, limit.
func Index(v jsontape.Value, limit int) (int, error) {
	if v.Kind() != jsontape.Int || v.Int() < 0 || v.Int() >= int64(limit) {
		return 0, fmt.Errorf("%s is not an integer from 0 to %d", v.Describe(), limit-1)
	}
	return int(v.Int()), nil
}

// JSONMatrix collects the members of a JSON object that describe a matrix. In each of its pairs, the rows come first
// and the columns second.
type JSONMatrix struct {
	// Names are the rows' and the columns' names.
	Names [2][]string

	// list is the array of rows or of edges, and listKey is "costs" or "edges" to say which.
	list    jsontape.Value
	listKey string
	// shape is what "rows" and "cols" declare, and shapeGiven says whether they do.
	shape      [2]int
	shapeGiven [2]bool
	// edgeLength is the number of values in the first edge, which all must have.
	edgeLength int
	points     pointsJSON
}

// Given reports whether any such member has been taken.
func (j *JSONMatrix) Given() bool {
	return j.listKey != "" || j.shapeGiven != [2]bool{} || j.points.given()
}

// Shape is the rows and cols that were declared, or 0.
func (j *JSONMatrix) Shape() (rows, cols int) { return j.shape[0], j.shape[1] }

// Take notes a member, and reports whether it is one of the matrix's.
func (j *JSONMatrix) Take(key string, v jsontape.Value) (taken bool, err error) {
	side := 0
	if key == "cols" || key == "col_names" {
		side = 1
	}
	switch key {
	case "rows", "cols":
		j.shape[side], err = Index(v, matrix.MaxSide+1)
		j.shapeGiven[side] = true
	case "costs", "edges":
		err = NeedArray(v)
		if j.listKey != "" {
			err = errors.New("give costs or edges, not both")
		}
		j.list = v
		j.listKey = key
	case "row_names", "col_names":
		j.Names[side], err = Each(v, func(name jsontape.Value) (string, error) {
			if name.Kind() != jsontape.String {
				return "", fmt.Errorf("%s is not a string", name.Describe())
			}
			return name.Text(), nil
		})
	case "row_points", "col_points", "metric":
		err = j.points.take(key, v)
	default:
		return false, nil
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", key, err)
	}
	return true, err
}

// NeedArray is an error unless v is an array.
func NeedArray(v jsontape.Value) error {
	if v.Kind() != jsontape.Array {
		return fmt.Errorf("expected an array, but found %s", v.Describe())
	}
	return nil
}

// Each reads every element of an array. The result is not nil.
func Each[T any](v jsontape.Value, read func(jsontape.Value) (T, error)) ([]T, error) {
	if err := NeedArray(v); err != nil {
		return nil, err
	}
	all := make([]T, 0, v.Len())
	for k, item := range v.Items {
		one, err := read(item)
		if err != nil {
			return nil, fmt.Errorf("item %d: %w", k, err)
		}
		all = append(all, one)
	}
	return all, nil
}

// Tuple reads an array of from least to len(into) values, and returns how many it has.
// form describes the array, for the error.
func Tuple(v jsontape.Value, into []jsontape.Value, least int, form string) (n int, err error) {
	if v.Kind() == jsontape.Array {
		for _, item := range v.Items {
			if n < len(into) {
				into[n] = item
			}
			n++
		}
	}
	if n < least || n > len(into) {
		return 0, fmt.Errorf("expected %s", form)
	}
	return n, nil
}

// Build makes the matrix in b's memory.
func (j *JSONMatrix) Build(b *Builder) (m matrix.Matrix, err error) {
	switch {
	case j.points.given() && j.listKey != "":
		err = errors.New("give costs or points, not both")
	case j.points.given():
		m, err = j.points.build(b)
	case j.listKey == "costs":
		m, err = j.dense(b)
	case j.listKey == "edges" && j.shapeGiven == [2]bool{true, true}:
		m, err = j.sparse(b)
	default:
		err = errors.New(`the problem needs "costs", or "rows", "cols" and "edges", or "row_points" and "col_points"`)
	}
	if err != nil {
		return m, err
	}
	return m, j.checkSides(m.Rows, m.Cols)
}

// checkSides compares the declared shape and the names with the matrix that was built.
func (j *JSONMatrix) checkSides(rows, cols int) error {
	sideNames := [2]string{"row", "col"}
	for side, size := range [2]int{rows, cols} {
		name := sideNames[side]
		if j.shapeGiven[side] && j.shape[side] != size {
			return fmt.Errorf("%ss is %d, but costs has %d", name, j.shape[side], size)
		}
		if j.Names[side] != nil && len(j.Names[side]) != size {
			return fmt.Errorf("%s_names has %d names for %d %ss", name, len(j.Names[side]), size, name)
		}
	}
	return nil
}

func (j *JSONMatrix) dense(b *Builder) (m matrix.Matrix, err error) {
	rows := 0
	cols := j.shape[1] // With no rows, only the declared shape can tell.
	b.Expect(j.list.Leaves(), false)
	for row, line := range j.list.Items {
		if err := NeedArray(line); err != nil {
			return m, fmt.Errorf("costs, row %d: %w", row, err)
		}
		length, err := addLine(b, line)
		if err != nil {
			return m, fmt.Errorf("costs, row %d, %w", row, err)
		}
		if row > 0 && length != cols {
			return m, fmt.Errorf("costs, row %d: its length is %d, but that of row 0 is %d", row, length, cols)
		}
		rows++
		cols = length
	}
	return b.Dense(rows, cols, false)
}

// addLine appends a row of costs, and returns how many it has.
func addLine(b *Builder, line jsontape.Value) (length int, err error) {
	// A row of finite floats is copied straight into the builder's spare room.
	copied, ok := line.Floats(b.Costs[len(b.Costs):cap(b.Costs)])
	if ok {
		b.Costs = b.Costs[:len(b.Costs)+copied]
		b.Fractions = true
		return copied, nil
	}
	for col, cell := range line.Items {
		cost, err := FromJSON(cell)
		if err != nil {
			return 0, fmt.Errorf("column %d: %w", col, err)
		}
		b.Add(cost)
		length++
	}
	return length, nil
}

func (j *JSONMatrix) sparse(b *Builder) (matrix.Matrix, error) {
	b.Expect(j.list.Len(), true)
	for k, edge := range j.list.Items {
		if err := j.addEdge(b, edge); err != nil {
			return matrix.Matrix{}, fmt.Errorf("edges, item %d: %w", k, err)
		}
	}
	return b.Sparse(j.shape[0], j.shape[1])
}

func (j *JSONMatrix) addEdge(b *Builder, edge jsontape.Value) error {
	var parts [3]jsontape.Value
	n, err := Tuple(edge, parts[:], 2, "[row, col, cost] or [row, col]")
	if err != nil {
		return err
	}
	if len(b.Costs) == 0 {
		j.edgeLength = n
	} else if n != j.edgeLength {
		return errors.New("give every edge a cost, or none")
	}
	row, err := Index(parts[0], j.shape[0])
	if err != nil {
		return fmt.Errorf("the row is out of range: %w", err)
	}
	col, err := Index(parts[1], j.shape[1])
	if err != nil {
		return fmt.Errorf("the column is out of range: %w", err)
	}
	cost := Integer(1)
	if n == 3 {
		cost, err = FromJSON(parts[2])
	}
	b.AddPair(row, col, cost)
	return err
}
