package cells

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
)

var pointKeys = [2]string{"row_points", "col_points"}

// pointsJSON collects the members that give points in place of costs.
type pointsJSON struct {
	lists  [2]jsontape.Value
	taken  [2]bool
	metric string
}

func (p *pointsJSON) given() bool { return p.taken != [2]bool{} || p.metric != "" }

func (p *pointsJSON) take(key string, v jsontape.Value) error {
	for side, own := range pointKeys {
		if key == own {
			p.lists[side], p.taken[side] = v, true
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

// build takes a point as an array of coordinates, or as a number if it has only one.
func (p *pointsJSON) build(b *Builder) (none matrix.Matrix, _ error) {
	if p.taken != [2]bool{true, true} {
		return none, errors.New(`points need both "row_points" and "col_points"`)
	}
	b.Expect(p.lists[0].Leaves()+p.lists[1].Leaves(), false)
	dimensions, ends := 0, [2]int{}
	for side, list := range p.lists {
		for k, point := range list.Items {
			before := len(b.Costs)
			if err := addPoint(b, point); err != nil {
				return none, fmt.Errorf("%s, point %d: %w", pointKeys[side], k, err)
			}
			own := len(b.Costs) - before
			if dimensions = cmp.Or(dimensions, own); own != dimensions || own == 0 {
				return none, fmt.Errorf("%s, point %d has %d coordinates, but needs %d, as the first has", pointKeys[side], k, own, max(1, dimensions))
			}
		}
		ends[side] = len(b.Costs)
	}
	if dimensions == 0 {
		dimensions = 2 // which suits every metric
	}
	return matrix.Between(b.Costs[:ends[0]], b.Costs[ends[0]:], dimensions, p.metric), nil
}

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
