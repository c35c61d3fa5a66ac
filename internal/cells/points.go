package cells

import (
	"errors"
	"fmt"

	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
)

var pointKeys = [2]string{"row_points", "col_points"}

// pointsJSON collects the members that give points in place of costs. Its pairs are in the order of pointKeys.
type pointsJSON struct {
	lists  [2]jsontape.Value
	taken  [2]bool
	metric string
}

func (p *pointsJSON) given() bool { return p.taken != [2]bool{} || p.metric != "" }

// take notes a member that is one of pointKeys, or else the metric.
func (p *pointsJSON) take(key string, v jsontape.Value) error {
	for side, own := range pointKeys {
		if key == own {
			p.lists[side] = v
			p.taken[side] = true
			return NeedArray(v)
		}
	}
	if v.Kind() == jsontape.String {
		p.metric = v.Text()
	} else if v.Kind() != jsontape.Null {
		return fmt.Errorf("%s is not a string", v.Describe())
	}
	return nil
}

// build makes the matrix of distances, with the coordinates in b's memory.
func (p *pointsJSON) build(b *Builder) (matrix.Matrix, error) {
	if p.taken != [2]bool{true, true} {
		return matrix.Matrix{}, errors.New(`points need both "row_points" and "col_points"`)
	}
	b.Expect(p.lists[0].Leaves()+p.lists[1].Leaves(), false)

	dimensions := 0 // as the first point has
	var ends [2]int // where each side's coordinates end
	for side, list := range p.lists {
		for k, point := range list.Items {
			before := len(b.Costs)
			if err := addPoint(b, point); err != nil {
				return matrix.Matrix{}, fmt.Errorf("%s, point %d: %w", pointKeys[side], k, err)
			}
			coordinates := len(b.Costs) - before
			if dimensions == 0 {
				dimensions = coordinates
			}
			if coordinates != dimensions || coordinates == 0 {
				return matrix.Matrix{}, fmt.Errorf("%s, point %d has %d coordinates, but needs %d, as the first has",
					pointKeys[side], k, coordinates, max(1, dimensions))
			}
		}
		ends[side] = len(b.Costs)
	}
	if dimensions == 0 {
		dimensions = 2 // There are no points, and every metric accepts two dimensions.
	}
	return matrix.Between(b.Costs[:ends[0]], b.Costs[ends[0]:], dimensions, p.metric), nil
}

// addPoint appends a point, which is an array of coordinates, or a number if it has only one.
func addPoint(b *Builder, point jsontape.Value) error {
	add := func(v jsontape.Value) error {
		x, isNumber := v.Number()
		if !isNumber {
			return fmt.Errorf("%s is not a number", v.Describe())
		}
		b.Add(Cost{Float: x})
		return b.Err()
	}
	if point.Kind() != jsontape.Array {
		return add(point)
	}
	for _, coordinate := range point.Items {
		if err := add(coordinate); err != nil {
			return err
		}
	}
	return nil
}
