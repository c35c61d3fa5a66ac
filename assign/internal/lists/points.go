package lists

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// listedPoints is the length of a new shortlist. It trades the time of a bid against the number of searches, and
	// was tuned on two clouds of different shape.
	listedPoints = 32
	// roomForPoints leaves room for Restore to add a few pairs that the row has given up.
	roomForPoints = listedPoints + 2
	// treeSearchCells is about how many cells of a dense matrix are read in the time of one search of the tree.
	treeSearchCells = 1 << 13
	// treeSearchEffort is the time of such a search, in the unit of Lists.Effort.
	treeSearchEffort = 0.4
	// visitsBeforeReprice is how many nodes the searches visit, for each point, before the tree is repriced. It trades
	// the time of repricing against that of searching a tree whose ceilings on the prices have grown loose.
	visitsBeforeReprice = 16
	// runsPerWorker is how many runs of a batch each worker takes. Some regions of space are harder than others, so
	// one run each would be an uneven share.
	runsPerWorker = 16
)

// Points is the Source of a view of points. It finds a row's best columns in a k-d tree of the columns' points.
// W must be float64.
type Points[W number.Number] struct {
	lists *Lists[W]
	view  costs.View
	tree  kdtree.Tree
	// searches has one for each worker.
	searches []kdtree.Search
	entries  entries[W]
	allRows  []int32
	// visitsSinceReprice counts the nodes that the searches have visited since the tree was last repriced.
	visitsSinceReprice int

	// batch is the rows of the job in hand, and workers is how many share it.
	batch   []int32
	workers int
	// salt changes with each job, so that a row which is listed again draws other ties.
	salt int
}

// load builds the tree, and makes the first shortlists.
func (s *Points[W]) load(l *Lists[W], p *costs.Problem[W]) {
	s.lists = l
	s.view = p.View
	s.salt = 0
	l.Source = s
	l.Points = s

	p.BuildTree(&s.tree, l.Machine)
	s.reprice()

	s.searches = slab.Fill(s.searches, l.Team.Size(), kdtree.Search{})
	s.entries.divide(l.Rows, roomForPoints)
	s.allRows = slab.Sequence(s.allRows, len(l.Rows))
	s.Relist(s.allRows)
}

// RepriceTree brings a tree's ceilings on the prices up to date, if there is a tree and it has been searched enough to
// repay that. No price may be hidden at the time, because the ceilings would be too low once it came back.
func (l *Lists[W]) RepriceTree() {
	s := l.Points
	if s != nil && s.visitsSinceReprice > visitsBeforeReprice*len(s.tree.Order) {
		s.reprice()
	}
}

func (s *Points[W]) reprice() {
	s.tree.Reprice(number.Floats(s.lists.Price))
	s.visitsSinceReprice = 0
}

// collectVisits moves the counts of the first few workers' searches to the machine's count.
func (s *Points[W]) collectVisits(workers int) {
	for k := range workers {
		search := &s.searches[k]
		s.lists.Work.Visits += search.Visits
		s.visitsSinceReprice += search.Visits
		search.Visits = 0
	}
}

// Relist implements Source.
func (s *Points[W]) Relist(rows []int32) {
	s.lists.CountRows(len(rows), treeSearchCells)
	s.batch = rows
	s.salt += len(rows)
	// One row cannot be shared, so the first does not count.
	s.workers = s.lists.Workers((len(rows) - 1) * treeSearchCells)
	s.lists.Run(s, s.workers)
	s.collectVisits(s.workers)
}

// Do lists one worker's share of the batch. It implements shard.Job.
func (s *Points[W]) Do(worker int) {
	runs := runsPerWorker * s.workers
	for run := worker; run < runs; run += s.workers {
		from, to := shard.Share(len(s.batch), run, runs)
		for k := from; k < to; k++ {
			s.lists.Pace(k, treeSearchCells)
			s.relistRow(&s.searches[worker], s.batch[k])
		}
	}
}

func (s *Points[W]) relistRow(search *kdtree.Search, row int32) {
	list := &s.lists.Rows[row]
	price := number.Floats(s.lists.Price)

	// The best columns are no worse than those of a full old shortlist. With that limit the search can pass over most
	// of the tree from its start.
	limit := math.Inf(1)
	if len(list.Cols) >= listedPoints {
		worst := math.Inf(-1)
		for at, col := range list.Cols {
			worst = max(worst, float64(list.Costs[at])-price[col])
		}
		limit = math.Nextafter(worst, math.Inf(1))
	}

	found := search.Best(&s.tree, s.view.Point(int(row)), price, listedPoints, limit, int(row)+s.salt)
	list.Cols = append(list.Cols[:0], found.Cols...)
	list.Costs = list.Costs[:len(found.Cols)]
	copy(number.Floats(list.Costs), found.Costs)
	list.Bound = W(found.Bound)
}

// ColumnsBelow implements Source. The tree's ceilings hold only for the lists' own prices, so it always uses those.
func (s *Points[W]) ColumnsBelow(row int32, _ []W, limit W) Row[W] {
	s.lists.RepriceTree()
	s.lists.CountRows(1, treeSearchCells)
	price := number.Floats(s.lists.Price)
	found := s.searches[0].Below(&s.tree, s.view.Point(int(row)), price, float64(limit))
	s.collectVisits(1)
	return any(found).(Row[W])
}

// LongerList returns a longer list of a row's best columns, which is 4^step times as long as a shortlist. The list
// lasts until the next call, and the row's shortlist stays as it is.
func (s *Points[W]) LongerList(row int32, step int) Row[W] {
	growth := 1 << (2 * step)
	s.lists.CountRows(1, growth*treeSearchCells)
	price := number.Floats(s.lists.Price)
	found := s.searches[0].Best(&s.tree, s.view.Point(int(row)), price, growth*listedPoints, math.Inf(1), int(row))
	s.collectVisits(1)
	return any(found).(Row[W])
}
