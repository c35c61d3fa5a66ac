package dense

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/shard"
)

// A view whose rows run across the matrix's lines is listed by a sweep: each line offers its
// cells to all the shortlists at once. Gathering one such row costs a cache miss for each
// cell, so a sweep is cheaper once a batch has over 1/sweepShare of the rows.
const sweepShare = 16

// scoutStep makes a sweep read every scoutStep-th line first. That brings the bounds near
// their final values even when the lines are sorted, so that few cells are listed and dropped.
const scoutStep = 32

type sweepJob[W core.Number] Source[W]

// Do lists the worker's band of rows, which is a stretch of every line.
func (j *sweepJob[W]) Do(worker int) {
	s, r := (*Source[W])(j), &j.readers[worker]
	from, to := shard.Share(s.rows, worker, s.workers)
	if from == to {
		return
	}
	// A cell is listed if cost − gate < price; rows outside the batch have a gate of -Inf.
	inf := core.Inf[W]()
	r.scratch = core.Fill(r.scratch, to-from, -inf)
	gate, rows := r.scratch, s.lists.Rows[from:to]
	for _, row := range s.batch {
		if k := int(row) - from; k >= 0 && k < len(rows) {
			rows[k].Cols, rows[k].Costs, rows[k].Bound, gate[k] = rows[k].Cols[:0], rows[k].Costs[:0], inf, inf
		}
	}
	done := 0
	for _, scouting := range [2]bool{true, false} {
		for col := range s.cols {
			if (col%scoutStep == 0) != scouting {
				continue
			}
			s.pace(worker, done, s.cols, len(rows))
			done++
			s.readColumn(r, col)
			r.Line = r.Line.Slice(from, to)
			if col+1 < s.cols && s.view.Rows == nil {
				r.Ahead = s.stored(core.Pick(s.view.Cols, col+1)).Slice(from, to)
			}
			if s.surveying {
				r.seen.Add(r.Table.Survey(r.Line, float64(r.Sign), r.floatLanes()))
			}
			s.offerColumn(r, int32(col), rows, gate)
		}
	}
	s.spreadTies(from, gate)
}

func (s *Source[W]) offerColumn(r *reader[W], col int32, rows []core.Row[W], gate []W) {
	price := s.lists.Price
	if price[col] == -core.Inf[W]() {
		return
	}
	found := r.Below(gate, justUnder(price[col]))
	for at, k := range found.Cols {
		list := &rows[k]
		if len(list.Cols) == Room {
			r.keepCheapest(list, price, Room/2)
			gate[k] = list.Bound
		}
		list.Cols, list.Costs = append(list.Cols, col), append(list.Costs, found.Costs[at])
	}
}

// spreadTies swaps the ties that a sweep kept, which are the first that it met in every row,
// for some from elsewhere in the row.
func (s *Source[W]) spreadTies(from int, gate []W) {
	price := s.lists.Price
	for k, bound := range gate {
		if core.Abs(bound) == core.Inf[W]() {
			continue
		}
		row, list := from+k, &s.lists.Rows[from+k]
		ties := 0
		for at, col := range list.Cols {
			if list.Costs[at]-price[col] == bound {
				ties++
			}
		}
		if at := slices.Index(list.Cols, int32(row)); at > 0 {
			list.Cols[0], list.Cols[at], list.Costs[0], list.Costs[at] = list.Cols[at], list.Cols[0], list.Costs[at], list.Costs[0]
		}
		for at, try := 0, 0; ties > 1 && at < len(list.Cols) && try < 2*Room; {
			if list.Costs[at]-price[list.Cols[at]] != bound || int(list.Cols[at]) == row {
				at++
				continue
			}
			col := row
			if try++; try > 1 {
				col = core.Scatter(row*2*Room+try+s.lists.Relisted, s.cols)
			}
			if col >= s.cols || price[col] == -core.Inf[W]() || slices.Contains(list.Cols, int32(col)) {
				continue
			}
			if cost := s.Cost(row, col); cost != core.Inf[W]() && cost-price[col] == bound {
				list.Cols[at], list.Costs[at] = int32(col), cost
				at++
			}
		}
	}
}
