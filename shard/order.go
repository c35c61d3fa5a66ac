package shard

// This file reorders a sparse pattern so that its entries lie in a band along the diagonal. Most rows of a band
// have all their columns in one shard, so the shards can work side by side.

// Order is an arrangement of rows and columns that brings a pattern's entries near the diagonal.
type Order struct {
	// Rows and Cols list the original numbers in their new order.
	Rows, Cols []int32
	// Components is the number of independent parts with at least one entry. Each is contiguous.
	Components int
}

// trialShards is the number of shards that IsBanded tries the pattern with.
const trialShards = 4

// IsBanded reports whether the rows, as they stand, already fall into a few runs of columns.
func IsBanded(pattern Pattern) bool { return Cut(pattern, trialShards).Pays(pattern) }

const (
	// probeRows is the number of evenly spaced rows that MayHideBand starts from.
	probeRows = 4
	// probeSteps is the number of breadth-first steps that it takes. Each but the first reads the whole pattern.
	probeSteps = 3
	// growthLimit is the most that the last step may multiply the columns reached by. That factor is about 1.5 in
	// a band and 2.3 in a plane, but in a random graph it is the square of the degree.
	growthLimit = 4
	// reachDivisor rules a band out as soon as the probe has reached more than cols / reachDivisor columns.
	reachDivisor = 8
)

// MayHideBand is a cheap test of whether ordering is worth its cost. It takes three breadth-first
// steps from a few rows, and reports whether the number of columns reached grows slowly.
func MayHideBand(pattern Pattern) bool {
	var frontier []int32
	for k := range probeRows {
		row := (2*k + 1) * pattern.Rows / (2 * probeRows)
		frontier = append(frontier, pattern.Row(row)...)
	}

	reached := make(columnSet, pattern.Cols/64+1)
	count := 0
	for step := 1; ; step++ {
		before := count
		count += reached.add(frontier)
		if count > pattern.Cols/reachDivisor {
			return false
		}
		if step == probeSteps {
			return count <= growthLimit*before
		}

		frontier = frontier[:0]
		for row := range pattern.Rows {
			if cols := pattern.Row(row); reached.hasAny(cols) {
				frontier = append(frontier, cols...)
			}
		}
	}
}

// columnSet has a bit for each column. Its loops do arithmetic on the bits, as a branch on them would be unpredictable.
type columnSet []uint64

// add puts cols in the set, and returns how many of them were new.
func (s columnSet) add(cols []int32) (added int) {
	for _, col := range cols {
		added += int(^s[col>>6] >> (col & 63) & 1)
		s[col>>6] |= 1 << (col & 63)
	}
	return added
}

// hasAny reports whether one of cols is in the set.
func (s columnSet) hasAny(cols []int32) bool {
	var found uint64
	for _, col := range cols {
		found |= s[col>>6] >> (col & 63)
	}
	return found&1 != 0
}

// secondSweepRows is the size up to which a component is swept again from its far end.
// That halves the bandwidth, which matters only when shards are short.
const secondSweepRows = 1 << 17

// Band orders a pattern, given with its transpose, one connected component after another. Within a component it
// goes breadth first, as the Cuthill–McKee ordering does. It does not reverse the order, which would leave the
// bandwidth as it is. It calls check now and then, so that the caller can abort it.
func Band(pattern, transpose Pattern, check func()) Order {
	s := sweep{
		pattern:   pattern,
		transpose: transpose,
		check:     check,
		seenRow:   make([]bool, pattern.Rows),
		seenCol:   make([]bool, pattern.Cols),
		rows:      make([]int32, 0, pattern.Rows),
		cols:      make([]int32, 0, pattern.Cols),
	}

	components := 0
	for row := range pattern.Rows {
		if s.seenRow[row] {
			continue
		}
		firstRow, firstCol := len(s.rows), len(s.cols)
		s.addComponent(int32(row))
		if len(s.cols) == firstCol {
			continue // The row has no entries.
		}
		components++

		if size := len(s.rows) - firstRow; size > 2 && size <= secondSweepRows {
			farthest := s.rows[len(s.rows)-1]
			s.rows = forget(s.rows, firstRow, s.seenRow)
			s.cols = forget(s.cols, firstCol, s.seenCol)
			s.addComponent(farthest)
		}
	}

	// The columns with no entries go last.
	for col, seen := range s.seenCol {
		if !seen {
			s.cols = append(s.cols, int32(col))
		}
	}
	return Order{Rows: s.rows, Cols: s.cols, Components: components}
}

// sweep is the state of Band's breadth-first search.
type sweep struct {
	pattern, transpose Pattern
	// rows and cols are the order so far, and also the search's queues.
	rows, cols       []int32
	seenRow, seenCol []bool
	check            func()
}

// addComponent appends a row's component to the order. It takes a level at a time, so that the level's reads overlap.
func (s *sweep) addComponent(start int32) {
	nextRow, nextCol := len(s.rows), len(s.cols)
	s.rows = append(s.rows, start)
	s.seenRow[start] = true

	for nextRow < len(s.rows) {
		s.cols = s.expand(s.pattern, s.rows, nextRow, s.cols, s.seenCol)
		nextRow = len(s.rows)
		s.rows = s.expand(s.transpose, s.cols, nextCol, s.rows, s.seenRow)
		nextCol = len(s.cols)
	}
}

const (
	// touchBatch is how many lists of neighbours are fetched from memory together.
	touchBatch = 32
	// checkInterval is how many rows, or columns, are expanded between two calls of check.
	checkInterval = 4096
)

// expand appends to found the unseen neighbours of queue[next:], and marks them as seen.
func (s *sweep) expand(pattern Pattern, queue []int32, next int, found []int32, seen []bool) []int32 {
	var lists [touchBatch][]int32
	for ; next < len(queue); next += touchBatch {
		if next%checkInterval < touchBatch {
			s.check()
		}

		batch := queue[next:min(next+touchBatch, len(queue))]
		for k, from := range batch {
			lists[k] = pattern.Row(int(from))
		}
		Touch(lists[:len(batch)])

		for _, neighbours := range lists[:len(batch)] {
			for _, to := range neighbours {
				if !seen[to] {
					seen[to] = true
					found = append(found, to)
				}
			}
		}
	}
	return found
}

// Touch reads both ends of each list, so that their cache misses overlap. The sum means nothing: it is returned,
// and the function is not inlined, so that the compiler keeps the reads.
//
//go:noinline
func Touch(lists [][]int32) (sum int32) {
	for _, list := range lists {
		if len(list) > 0 {
			sum += list[0] + list[len(list)-1]
		}
	}
	return sum
}

// forget cuts order back to its first keep numbers, and marks the others as unseen.
func forget(order []int32, keep int, seen []bool) []int32 {
	for _, k := range order[keep:] {
		seen[k] = false
	}
	return order[:keep]
}

// Inverse returns the position that each of n numbers has in order, or -1. It reuses the memory of into.
func Inverse(order []int32, n int, into []int32) []int32 {
	into = append(into[:0], make([]int32, n)...)
	for k := range into {
		into[k] = -1
	}
	for position, k := range order {
		into[k] = int32(position)
	}
	return into
}
