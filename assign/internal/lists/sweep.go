package lists

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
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
type sweepJob[W number.Number] Dense[W]

func (j *sweepJob[W]) Do(worker int) {
	d, r := (*Dense[W])(j), &j.readers[worker]
	from, to := shard.Share(d.rows, worker, d.workers)
	if from == to {
		return
	}
	if d.first {
		d.place(worker, from, to)
	}
	fold, rows := 1, d.lists.Rows[from:to]
	if d.zeros && d.rows < shortLine && d.view.Rows == nil && d.view.Cols == nil {
		fold = foldCells / d.rows // all prices are 0, so a run of lines is as good as one
	}
	lines := d.view.Flip()
	d.scout(worker, from, to)
	for range fold - 1 {
		r.gate = append(r.gate, r.gate[:len(rows)]...)
	}
	for col := 0; col < d.cols; col += fold {
		d.pace(worker, col/fold, d.cols/fold+1, len(r.gate))
		if fold > 1 {
			r.Line = d.view.Matrix.Values.Slice(col*d.rows, min(col+fold, d.cols)*d.rows)
			r.Ahead = r.Line
		} else if d.readBand(r, col, from, to); col+1 < d.cols && d.view.Rows == nil {
			r.Ahead = lines.StoredLine(col+1).Slice(from, to)
		}
		if d.surveying {
			r.seen.Add(r.Survey())
		}
		d.offerColumns(r, int32(col), rows)
	}
	d.spreadTies(from, r.gate[:len(rows)])
	for k := range rows {
		if number.Abs(r.gate[k]) != number.Inf[W]() && len(rows[k].Cols) < fewListed {
			d.lists.Team.Check()
			r.fixedRank = d.listRank()
			r.Read(&d.view, from+k)
			r.List(&rows[k], d.lists.Price, d.lists.RowOfCol, from+k)
		}
	}
}

func (d *Dense[W]) readBand(r *Lister[W], col, from, to int) {
	lines := d.view.Flip()
	r.Read(&lines, col)
	r.Line = r.Line.Slice(from, to)
}

// scout empties the band's shortlists that are in the batch, and sets their bounds and gates.
// A cell is listed if cost − gate < price, so the other rows have a gate of -Inf.
func (d *Dense[W]) scout(worker, from, to int) {
	r, band, inf := &d.readers[worker], to-from, number.Inf[W]()
	r.gate, r.scouted = slab.Fill(r.gate, band, -inf), slab.Fill(r.scouted, kernel.Lanes*band, inf)
	for k := 0; k < d.cols/scoutStep && d.cols > MaxLength; k++ {
		d.pace(worker, k, d.cols, band)
		if col := k * scoutStep; d.lists.Price[col] != -inf {
			d.readBand(r, col, from, to)
			r.Lower(d.lists.Price[col], r.scouted[k%kernel.Lanes*band:][:band])
		}
	}
	for _, row := range d.batch {
		k := int(row) - from
		if k < 0 || k >= band {
			continue
		}
		for lane := range r.Lanes {
			r.Lanes[lane] = r.scouted[lane*band+k]
		}
		// The bound is the next lane up, so that cells which tie with the ranked one are listed.
		ranked, list := r.RankedLane(scoutRank), &d.lists.Rows[row]
		list.Cols, list.Costs, list.Bound = list.Cols[:0], list.Costs[:0], inf
		for _, lane := range r.Lanes {
			if lane > ranked && lane < list.Bound {
				list.Bound = lane
			}
		}
		r.gate[k] = list.Bound
	}
}

// offerColumns lists what passes the gates in the reader's line, which starts at column first.
func (d *Dense[W]) offerColumns(r *Lister[W], first int32, rows []Row[W]) {
	price, band := d.lists.Price, int32(len(rows))
	if price[first] == -number.Inf[W]() {
		return
	}
	found := r.Below(r.gate, number.JustUnder(price[first]))
	for at, k := range found.Cols {
		list := &rows[k%band]
		if len(list.Cols) == MaxLength {
			r.keepCheapest(list, price, MaxLength/2)
			for again := int(k % band); again < len(r.gate); again += len(rows) {
				r.gate[again] = list.Bound
			}
		}
		list.Cols, list.Costs = append(list.Cols, first+k/band), append(list.Costs, found.Costs[at])
	}
}

// spreadTies swaps the ties that a sweep kept, which are the first that it met in every row,
// for some from elsewhere in the row.
func (d *Dense[W]) spreadTies(from int, gate []W) {
	price := d.lists.Price
	for k, bound := range gate {
		if number.Abs(bound) == number.Inf[W]() {
			continue
		}
		row, list := from+k, &d.lists.Rows[from+k]
		ties := 0
		for at, col := range list.Cols {
			if list.Costs[at]-price[col] == bound {
				ties++
			}
		}
		if at := slices.Index(list.Cols, int32(row)); at > 0 {
			list.Cols[0], list.Cols[at], list.Costs[0], list.Costs[at] = list.Cols[at], list.Cols[0], list.Costs[at], list.Costs[0]
		}
		for at, try := 0, 0; ties > 1 && at < len(list.Cols) && try < 2*MaxLength; {
			if list.Costs[at]-price[list.Cols[at]] != bound || int(list.Cols[at]) == row {
				at++
				continue
			}
			col := row
			if try++; try > 1 {
				col = number.PseudoRandom(row*2*MaxLength+try+d.salt, d.cols)
			}
			if col >= d.cols || price[col] == -number.Inf[W]() || slices.Contains(list.Cols, int32(col)) {
				continue
			}
			if cost := d.cost(row, col); cost != number.Inf[W]() && cost-price[col] == bound {
				list.Cols[at], list.Costs[at] = int32(col), cost
				at++
			}
		}
	}
}
