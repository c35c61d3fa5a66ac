package jsontape

import (
	"encoding/json"
	"math"
	"strconv"
)

// AppendFloat writes x in full, and what is not finite as Python does. With point, a whole
// number is still written as a float.
func AppendFloat(to []byte, x float64, point bool) []byte {
	// Outside these sizes, a number is written with an exponent. From 2^53 on, its digits would pass for an exact
	// integer.
	const smallestPlain, largestPlain = 1e-6, 1<<53 - 1
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return append(to, "NaN"...)
	case math.IsInf(x, 1):
		return append(to, "Infinity"...)
	case math.IsInf(x, -1):
		return append(to, "-Infinity"...)
	case size > largestPlain || size < smallestPlain && size > 0:
		return strconv.AppendFloat(to, x, 'e', -1, 64)
	case x != math.Floor(x):
		return strconv.AppendFloat(to, x, 'f', -1, 64)
	case point:
		return append(strconv.AppendInt(to, int64(x), 10), ".0"...)
	}
	return strconv.AppendInt(to, int64(x), 10)
}

// AppendString writes a JSON string.
func AppendString(to []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // It cannot fail for a string.
	return append(to, quoted...)
}

// AppendArray writes an array, with write for each element.
func AppendArray[T any](to []byte, items []T, write func([]byte, T) []byte) []byte {
	to = append(to, '[')
	for k, item := range items {
		if k > 0 {
			to = append(to, ',')
		}
		to = write(to, item)
	}
	return append(to, ']')
}
