package number

import "math"

const (
	// FarCost stands for any cost that is larger on a fixed-point scale. It is four times any dual there, so its pair is
	// plainly unused, or used.
	FarCost = 1 << 62
	// MostExponent keeps a scale, and its inverse, finite. It still tells the least float64s apart to 2^-1000.
	MostExponent = 1000
)

// FixedPoint multiplies a cost by a scale, which is a power of two, and rounds it down. So duals that are feasible for
// the integers are feasible for the costs.
func FixedPoint(cost, scale float64) int64 {
	scaled := cost * scale
	switch {
	case scaled >= FarCost:
		return FarCost
	case scaled > 0:
		return int64(scaled)
	case scaled == 0 && cost < 0:
		return -1
	}
	return int64(math.Floor(max(scaled, -FarCost)))
}
