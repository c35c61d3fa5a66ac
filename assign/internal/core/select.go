package core

// Select reorders values, and returns the one that would be at position k if they were sorted.
func Select[W Number](values []W, k int) W {
	for round := 0; ; round++ {
		pivot := values[Scatter(round, len(values))]
		under := 0
		for at, value := range values {
			values[at], values[under] = values[under], value
			under += bit(value < pivot)
		}
		if k < under {
			values = values[:under]
			continue
		}
		upTo := under
		for at := under; at < len(values); at++ {
			value := values[at]
			values[at], values[upTo] = values[upTo], value
			upTo += 1 - bit(value > pivot) // a NaN, from a file that is being written to, must not stall it
		}
		if k < upTo {
			return pivot
		}
		values, k = values[upTo:], k-upTo
	}
}
