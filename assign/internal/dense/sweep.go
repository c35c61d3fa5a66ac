package dense

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// A view whose rows run across the matrix's lines is listed by a sweep: each line offers its
// cells to all the shortlists at once. Gathering one such row costs a cache miss for each
// cell, so a sweep is cheaper once a batch has over 1/sweepShare of the rows.
const sweepShare = 16

// A sweep first reads every scoutStep-th line, and takes each row's bound from the lane of rank
// scoutRank. That lists about 60 columns, so few are listed only to be dropped.
const scoutStep, scoutRank = 8, 6

// Lines under shortLine cells are not worth sharing out, and a first pass takes them foldCells at a time.
const shortLine, foldCells = 512, 2048

// fewListed is the length under which a scouted bound has turned out too low.
const fewListed = 4

// sweepJob lists a worker's band of rows, which is a stretch of every line.
type sweepJob[W core.Number] Source[W]

func (j *sweepJob[W]) Do(worker int) {
	s, r := (*Source[W])(j), &j.readers[worker]
	from, to := shard.Share(s.rows, worker, s.workers)
	if from == to {
		return
	}
	fold, rows := 1, s.lists.Rows[from:to]
	if s.surveying && s.rows < shortLine && s.view.Rows == nil && s.view.Cols == nil {
		fold = foldCells / s.rows // all prices are 0, so a run of lines is as good as one
	}
	s.scout(worker, from, to)
	for range fold - 1 {
		r.gate = append(r.gate, r.gate[:len(rows)]...)
	}
	for col := 0; col < s.cols; col += fold {
		s.pace(worker, col/fold, s.cols/fold+1, len(r.gate))
		if fold > 1 {
			r.take(s.view.Matrix.Values.Slice(col*s.rows, min(col+fold, s.cols)*s.rows), nil, 1, 0)
		} else if s.readBand(r, col, from, to); col+1 < s.cols && s.view.Rows == nil {
			r.Ahead = s.stored(core.Pick(s.view.Cols, col+1)).Slice(from, to)
		}
		if s.surveying {
			r.seen.Add(r.Table.Survey(r.Line, float64(r.Sign), r.floatLanes()))
		}
		s.offerColumns(r, int32(col), rows)
	}
	s.spreadTies(from, r.gate[:len(rows)])
	for k := range rows {
		if core.Abs(r.gate[k]) != core.Inf[W]() && len(rows[k].Cols) < fewListed {
			s.lists.Team.Check()
			r.fixedRank = s.listRank()
			s.read(r, from+k)
			r.List(&rows[k], s.lists.Price, s.lists.RowOfCol, from+k)
		}
	}
}

func (s *Source[W]) readBand(r *reader[W], col, from, to int) {
	s.readColumn(r, col)
	r.Line = r.Line.Slice(from, to)
}

// scout empties the band's shortlists that are in the batch, and sets their bounds and gates.
// A cell is listed if cost − gate < price, so the other rows have a gate of -Inf.
func (s *Source[W]) scout(worker, from, to int) {
	r, band, inf := &s.readers[worker], to-from, core.Inf[W]()
	r.gate, r.scouted = core.Fill(r.gate, band, -inf), core.Fill(r.scouted, kernel.Lanes*band, inf)
	for k := 0; k < s.cols/scoutStep && s.cols > Room; k++ {
		s.pace(worker, k, s.cols, band)
		if col := k * scoutStep; s.lists.Price[col] != -inf {
			s.readBand(r, col, from, to)
			r.lower(s.lists.Price[col], r.scouted[k%kernel.Lanes*band:][:band])
		}
	}
	for _, row := range s.batch {
		k := int(row) - from
		if k < 0 || k >= band {
			continue
		}
		for lane := range r.lanes {
			r.lanes[lane] = r.scouted[lane*band+k]
		}
		// The bound is the next lane up, so that cells which tie with the ranked one are listed.
		ranked, list := r.rankedLane(scoutRank), &s.lists.Rows[row]
		list.Cols, list.Costs, list.Bound = list.Cols[:0], list.Costs[:0], inf
		for _, lane := range r.lanes {
			if lane > ranked && lane < list.Bound {
				list.Bound = lane
			}
		}
		r.gate[k] = list.Bound
	}
}

// offerColumns lists what passes the gates in the reader's line, which starts at column first.
func (s *Source[W]) offerColumns(r *reader[W], first int32, rows []core.Row[W]) {
	price, band := s.lists.Price, int32(len(rows))
	if price[first] == -core.Inf[W]() {
		return
	}
	found := r.Below(r.gate, justUnder(price[first]))
	for at, k := range found.Cols {
		list := &rows[k%band]
		if len(list.Cols) == Room {
			r.keepCheapest(list, price, Room/2)
			for again := int(k % band); again < len(r.gate); again += len(rows) {
				r.gate[again] = list.Bound
			}
		}
		list.Cols, list.Costs = append(list.Cols, first+k/band), append(list.Costs, found.Costs[at])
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
