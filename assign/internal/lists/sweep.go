package lists

// This file makes the shortlists of a strided view, whose columns, and not its rows, are the lines of the memory.
//
// To gather one such row costs a cache miss for each cell. So a large batch of rows is listed by a sweep, which reads
// the columns in order, and offers the cells of each to all the shortlists at once. Each worker takes a band of rows,
// which is a stretch of every column.
//
// The scanner's test is cost − price[k] ≤ limit, with a price for each cell of the line. A sweep gives it each row's
// gate as that price, and a limit just under the column's own price. So a cell passes if its value, cost − price, is
// under its row's gate. The gate is the row's bound, or -Inf if the row is not in the batch.

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// rowsSweptPerGather is how many rows a sweep lists in the time that it takes to gather one.
	rowsSweptPerGather = 16
	// A sweep first reads one column in columnsPerSampled, and takes each row's bound from the lane of rank
	// sampledRank. That lists about 60 columns, so few are listed only to be dropped.
	columnsPerSampled = 8
	sampledRank       = 6
	sampledRuns       = 16
	// shortLine is the length under which a column is not worth sharing among workers.
	shortLine = 512
	// joinedCells is how many cells of such short columns a first pass scans at a time.
	joinedCells = 2048
	// minListed is the length of shortlist under which a sampled bound has turned out too low.
	minListed = 4
	// maxTieDraws is the most columns that are drawn for one row, in search of other ties.
	maxTieDraws = 2 * MaxLength
)

// prefersSweep reports whether a sweep would list the batch faster than reading its rows one by one.
func (d *Dense[W]) prefersSweep() bool {
	if !d.view.Strided() {
		return false
	}
	return d.firstPass || len(d.batch)*rowsSweptPerGather > max(d.rows, shortLine)
}

// sweepJob lists the rows of the batch by a sweep.
type sweepJob[W number.Number] Dense[W]

// Do lists those rows of the batch that are in one worker's band.
func (j *sweepJob[W]) Do(worker int) {
	d := (*Dense[W])(j)
	from, to := shard.Share(d.rows, worker, d.workers)
	if from == to {
		return
	}
	if d.firstPass {
		d.placeRows(worker, from, to)
	}

	lister := &d.listers[worker]
	d.sampleColumns(worker, from, to)
	d.setGates(lister, from, to)
	d.sweepColumns(worker, from, to)

	for row := from; row < to; row++ {
		gate := lister.gates[row-from]
		if number.Abs(gate) == number.Inf[W]() {
			continue // The row is not in the batch, or all its pairs are listed.
		}
		d.spreadTies(row, gate)
		if len(d.lists.Rows[row].Cols) < minListed {
			d.listByGathering(lister, row)
		}
	}
}

// readBand makes the cells that the rows in [from, to) have in a column the lister's line.
func (d *Dense[W]) readBand(lister *Lister[W], col, from, to int) {
	columns := d.view.Flip()
	lister.Read(&columns, col)
	lister.Line = lister.Line.Slice(from, to)
}

// sampleColumns deals a sample of the columns into the kernels' lanes, and finds each row's least value in each lane.
// That of row k of the band is left in sampledMinima[lane × the band's rows + k].
func (d *Dense[W]) sampleColumns(worker, from, to int) {
	lister := &d.listers[worker]
	bandRows := to - from
	inf := number.Inf[W]()
	lister.sampledMinima = slab.Fill(lister.sampledMinima, kernel.Lanes*bandRows, inf)
	if d.cols <= MaxLength {
		return // Whole rows fit in their shortlists, so the bounds stay infinite.
	}

	// Of a file that is not in memory the system reads megabytes at a time, so there the sample is taken in runs.
	run := 1
	if !d.lists.StaysInMemory(d.rows * d.cols * d.view.Matrix.Values.Type().Size()) {
		run = max(1, d.cols/columnsPerSampled/sampledRuns)
	}
	for k := range d.cols / columnsPerSampled / run * run {
		d.pace(worker, k, d.cols, bandRows)
		col := k/run*run*columnsPerSampled + k%run
		price := d.lists.Price[col]
		if price != -inf {
			lane := k % kernel.Lanes
			d.readBand(lister, col, from, to)
			lister.Lower(price, lister.sampledMinima[lane*bandRows:][:bandRows])
		}
	}
}

// setGates empties the band's shortlists that are in the batch, and sets their bounds and gates from the sample.
func (d *Dense[W]) setGates(lister *Lister[W], from, to int) {
	bandRows := to - from
	inf := number.Inf[W]()
	lister.gates = slab.Fill(lister.gates, bandRows, -inf)

	for _, row := range d.batch {
		k := int(row) - from
		if k < 0 || k >= bandRows {
			continue
		}
		for lane := range lister.Lanes {
			lister.Lanes[lane] = lister.sampledMinima[lane*bandRows+k]
		}

		// The bound is the next minimum above the ranked one, so that cells which tie with that one are listed.
		ranked := lister.RankedLane(sampledRank)
		bound := inf
		for _, minimum := range lister.Lanes {
			if minimum > ranked && minimum < bound {
				bound = minimum
			}
		}

		list := &d.lists.Rows[row]
		list.Cols = list.Cols[:0]
		list.Costs = list.Costs[:0]
		list.Bound = bound
		lister.gates[k] = bound
	}
}

// sweepColumns offers every column to the shortlists of the rows in [from, to).
func (d *Dense[W]) sweepColumns(worker, from, to int) {
	lister := &d.listers[worker]
	band := d.lists.Rows[from:to]
	columns := d.view.Flip()

	// Short columns that are neighbours in memory, and that all have the same price, are scanned as one long line.
	// The gates are repeated to match.
	colsPerScan := 1
	isWholeMatrix := d.view.Rows == nil && d.view.Cols == nil
	if d.zeroPrices && d.rows < shortLine && isWholeMatrix {
		colsPerScan = joinedCells / d.rows
	}
	for range colsPerScan - 1 {
		lister.gates = append(lister.gates, lister.gates[:len(band)]...)
	}

	for col := 0; col < d.cols; col += colsPerScan {
		d.pace(worker, col/colsPerScan, d.cols/colsPerScan+1, len(lister.gates))
		if colsPerScan > 1 {
			endCol := min(col+colsPerScan, d.cols)
			lister.Line = d.view.Matrix.Values.Slice(col*d.rows, endCol*d.rows)
			lister.Ahead = lister.Line
		} else {
			d.readBand(lister, col, from, to)
			if col+1 < d.cols && d.view.Rows == nil {
				lister.Ahead = columns.StoredLine(col+1).Slice(from, to)
			}
		}
		if d.surveying {
			lister.seen.Add(lister.Survey())
		}
		d.offerLine(lister, int32(col), band)
	}
}

// offerLine adds the cells of the lister's line that pass their gates to the band's shortlists. The line is one or more
// columns, from firstCol on. A shortlist that is full first drops its worse half, which lowers its gate.
func (d *Dense[W]) offerLine(lister *Lister[W], firstCol int32, band []Row[W]) {
	price := d.lists.Price
	if price[firstCol] == -number.Inf[W]() {
		return
	}

	bandRows := int32(len(band))
	passed := lister.Below(lister.gates, number.JustUnder(price[firstCol]))
	for at, cell := range passed.Cols {
		k := cell % bandRows
		col := firstCol + cell/bandRows
		list := &band[k]
		if len(list.Cols) == MaxLength {
			lister.keepBest(list, price, MaxLength/2)
			for repeat := int(k); repeat < len(lister.gates); repeat += len(band) {
				lister.gates[repeat] = list.Bound
			}
		}
		list.Cols = append(list.Cols, col)
		list.Costs = append(list.Costs, passed.Costs[at])
	}
}

// spreadTies replaces the entries of a shortlist that tie with its bound by other such columns, drawn at random.
// A sweep keeps the first ties that it meets, so rows that tie everywhere would otherwise all list the same columns.
// As in addTies, the column with the row's own number is preferred.
func (d *Dense[W]) spreadTies(row int, bound W) {
	list := &d.lists.Rows[row]
	price := d.lists.Price
	inf := number.Inf[W]()

	ownAt := slices.Index(list.Cols, int32(row))
	if ownAt > 0 {
		swapEntries(list, 0, ownAt)
	}
	if countTies(list, price, bound) <= 1 {
		return
	}

	draws := 0
	for at, listed := range list.Cols {
		if list.Costs[at]-price[listed] != bound || int(listed) == row {
			continue
		}
		for draws < maxTieDraws {
			draws++
			col := row
			if draws > 1 {
				col = number.PseudoRandom(row*maxTieDraws+draws+d.salt, d.cols)
			}
			if col >= d.cols || price[col] == -inf || slices.Contains(list.Cols, int32(col)) {
				continue
			}
			cost := d.cost(row, col)
			if cost != inf && cost-price[col] == bound {
				list.Cols[at] = int32(col)
				list.Costs[at] = cost
				break
			}
		}
	}
}

// countTies returns how many entries of a shortlist have the given value.
func countTies[W number.Number](list *Row[W], price []W, value W) (ties int) {
	for at, col := range list.Cols {
		if list.Costs[at]-price[col] == value {
			ties++
		}
	}
	return ties
}

// listByGathering lists one row in the ordinary way, after the sweep has found too little for it.
func (d *Dense[W]) listByGathering(lister *Lister[W], row int) {
	d.lists.Team.Check()
	lister.fixedRank = d.boundRank()
	lister.Read(&d.view, row)
	lister.List(&d.lists.Rows[row], d.lists.Price, d.lists.RowOfCol, row)
}
