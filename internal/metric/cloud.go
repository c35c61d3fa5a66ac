package metric

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/matrix"
)

// Clouds are a problem's two lists of points, embedded.
type Clouds struct {
	Metric     Metric
	Dimensions int
	// Coordinates has the rows' points, and then the columns'.
	Coordinates [2][]float64
}

// BadPoint is a point that has no distance. Side is 0 for a row's, and Problem completes a sentence about it.
type BadPoint struct {
	Side, Number int
	Problem      string
}

func (e *BadPoint) Error() string { return e.Problem }

// Read embeds the points, in the memory that c has.
func (c *Clouds) Read(points *matrix.Points) (err error) {
	if c.Metric, err = Named(points.Metric); err != nil {
		return err
	}
	if c.Metric == Haversine && points.Dimensions != 2 {
		return fmt.Errorf("the points have %d coordinates, but haversine takes a latitude and a longitude", points.Dimensions)
	}
	c.Dimensions = c.Metric.Embedded(points.Dimensions)
	point := make([]float64, points.Dimensions)
	for side, values := range [2]matrix.Values{points.Rows, points.Cols} {
		count := values.Len() / len(point)
		embedded, problem := slices.Grow(c.Coordinates[side][:0], count*c.Dimensions), ""
		for number := range count {
			for k := range point {
				point[k] = values.Float(number*len(point) + k)
			}
			if embedded, problem = c.Metric.Embed(embedded, point); problem != "" {
				return &BadPoint{side, number, problem}
			}
		}
		c.Coordinates[side] = embedded
	}
	return nil
}

// Point is one side's point of that number.
func (c *Clouds) Point(side, number int) []float64 {
	return c.Coordinates[side][number*c.Dimensions:][:c.Dimensions]
}

// Cost is that of a row and a column.
func (c *Clouds) Cost(row, col int) float64 {
	return c.Metric.Distance(c.Point(0, row), c.Point(1, col))
}
