package shard

// Order is an arrangement of rows and columns that brings a pattern's entries near the diagonal.
type Order struct {
	// Rows and Cols list the original numbers in their new order.
	Rows, Cols []int32
	// Components is the number of independent parts with at least one entry. Each is contiguous.
	Components int
}

// IsBanded reports whether the rows, as they stand, already fall into a few runs of columns.
func IsBanded(pattern Pattern) bool { return Cut(pattern, 4).Pays(pattern) }

// growthLimit separates the growth of a band or a plane, by about 1.5 and 2.3 in the third
// step from a row, from that of a random graph, by its degree squared.
const growthLimit = 4

// MayHideBand is the cheap look that decides whether ordering is worth its cost. It takes three
// steps out from a few rows, and sees whether the columns reached grow slowly.
func MayHideBand(pattern Pattern) bool {
	const seeds = 4
	reached, next := make([]uint64, pattern.Cols/64+1), []int32(nil)
	for seed := range seeds {
		next = append(next, pattern.Row((2*seed+1)*pattern.Rows/(2*seeds))...)
	}
	before, count := 0, 0
	for step := 0; ; step++ {
		before = count
		for _, col := range next {
			count += int(^reached[col>>6] >> (col & 63) & 1)
			reached[col>>6] |= 1 << (col & 63)
		}
		if count > pattern.Cols/8 || step == 2 {
			return count <= pattern.Cols/8 && count <= growthLimit*before
		}
		next = next[:0]
		for row := range pattern.Rows {
			var touches uint64
			cols := pattern.Row(row)
			for _, col := range cols {
				touches |= reached[col>>6] >> (col & 63)
			}
			if touches&1 != 0 {
				next = append(next, cols...)
			}
		}
	}
}

// secondSweepRows is the size up to which a component is swept again from its far end.
// That halves the bandwidth, which matters only when shards are short.
const secondSweepRows = 1 << 17

// Band orders a pattern, given with its transpose, component by component. Within one it
// goes breadth first, as Cuthill and McKee do; reversing that would leave the band as it is.
func Band(pattern, transpose Pattern, check func()) Order {
	s := sweep{
		pattern: pattern, transpose: transpose, check: check,
		seenRow: make([]bool, pattern.Rows), seenCol: make([]bool, pattern.Cols),
		Order: Order{Rows: make([]int32, 0, pattern.Rows), Cols: make([]int32, 0, pattern.Cols)},
	}
	for row := range pattern.Rows {
		if s.seenRow[row] {
			continue
		}
		rows, cols := len(s.Rows), len(s.Cols)
		if s.from(int32(row)); len(s.Cols) == cols {
			continue
		}
		s.Components++
		if size := len(s.Rows) - rows; size > 2 && size <= secondSweepRows {
			far := s.Rows[len(s.Rows)-1]
			s.Rows, s.Cols = forget(s.Rows, rows, s.seenRow), forget(s.Cols, cols, s.seenCol)
			s.from(far)
		}
	}
	for col, seen := range s.seenCol {
		if !seen {
			s.Cols = append(s.Cols, int32(col))
		}
	}
	return s.Order
}

type sweep struct {
	Order
	pattern, transpose Pattern
	seenRow, seenCol   []bool
	check              func()
}

// from adds a row's component, a level at a time so that the reads of one level overlap.
func (s *sweep) from(start int32) {
	row, col := len(s.Rows), len(s.Cols)
	s.Rows, s.seenRow[start] = append(s.Rows, start), true
	for row < len(s.Rows) {
		s.Cols, row = s.spread(s.pattern, s.Rows, row, s.Cols, s.seenCol), len(s.Rows)
		s.Rows, col = s.spread(s.transpose, s.Cols, col, s.Rows, s.seenRow), len(s.Cols)
	}
}

// spread appends to found the unseen neighbours of queue[next:].
func (s *sweep) spread(pattern Pattern, queue []int32, next int, found []int32, seen []bool) []int32 {
	var batch [32][]int32
	for ; next < len(queue); next += len(batch) {
		if next%4096 < len(batch) {
			s.check()
		}
		some := queue[next:min(next+len(batch), len(queue))]
		for k, from := range some {
			batch[k] = pattern.Row(int(from))
		}
		Touch(batch[:len(some)])
		for _, neighbours := range batch[:len(some)] {
			for _, to := range neighbours {
				if !seen[to] {
					seen[to], found = true, append(found, to)
				}
			}
		}
	}
	return found
}

// Touch reads both ends of each list, so that their cache misses overlap.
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

func forget(order []int32, keep int, seen []bool) []int32 {
	for _, k := range order[keep:] {
		seen[k] = false
	}
	return order[:keep]
}

// Inverse returns the position that each of n numbers has in order, or -1.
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
