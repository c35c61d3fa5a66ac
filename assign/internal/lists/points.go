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
	// A row lists listedPoints, and has room for a few that it gives up. Two clouds of different shape set it.
	listedPoints, pointRoom = 32, 34
	// searchCells is about how many dense cells take as long as a search of the tree.
	searchCells = 1 << 13
	// The tree is repriced once searches have visited repriceVisits nodes for each of its points.
	repriceVisits = 16
	// pointEffort is the time of such a shortlist, in those of a dense row.
	pointEffort = 0.4
)

// Points is the Source of a view of points. W must be float64.
type Points[W number.Number] struct {
	lists    *Lists[W]
	view     costs.View
	tree     kdtree.Tree
	searches []kdtree.Search
	indices  []int32
	costs    []W
	all      []int32
	// staleVisits counts the visits since the tree was last repriced.
	staleVisits int

	batch         []int32
	workers, salt int
}

func (s *Points[W]) load(l *Lists[W], p *costs.Problem[W]) {
	rows, _ := p.Shape()
	s.lists, s.view, s.salt, l.Source, l.Points = l, p.View, 0, s, s
	p.BuildTree(&s.tree, l.Machine)
	s.tree.Reprice(number.Floats(l.Price))
	s.staleVisits = 0
	s.searches = slab.Fill(s.searches, l.Team.Size(), kdtree.Search{})
	s.indices, s.costs = slab.Resize(s.indices, rows*pointRoom), slab.Resize(s.costs, rows*pointRoom)
	for row := range l.Rows {
		from := row * pointRoom
		l.Rows[row] = Row[W]{Cols: s.indices[from : from : from+pointRoom], Costs: s.costs[from : from : from+pointRoom]}
	}
	s.all = slab.Sequence(s.all, rows)
	s.Relist(s.all)
}

// RepriceTree reprices the tree, if that has been paid for. No price may be hidden meanwhile.
func (l *Lists[W]) RepriceTree() {
	if s := l.Points; s != nil && s.staleVisits > repriceVisits*len(s.tree.Order) {
		s.tree.Reprice(number.Floats(l.Price))
		s.staleVisits = 0
	}
}

// countVisits moves the counts of that many workers to the machine's.
func (s *Points[W]) countVisits(workers int) {
	for k := range workers {
		search := &s.searches[k]
		s.lists.Work.Visits += search.Visits
		s.staleVisits += search.Visits
		search.Visits = 0
	}
}

// Relist implements Source.
func (s *Points[W]) Relist(rows []int32) {
	s.lists.CountRows(len(rows), searchCells)
	s.batch, s.salt, s.workers = rows, s.salt+len(rows), s.lists.Workers((len(rows)-1)*searchCells)
	s.lists.Run(s, s.workers)
	s.countVisits(s.workers)
}

// Do lists a worker's share of the batch. It takes runs in turn, as some regions are harder than others.
func (s *Points[W]) Do(worker int) {
	const runs = 16
	for part := worker; part < runs*s.workers; part += s.workers {
		from, to := shard.Share(len(s.batch), part, runs*s.workers)
		for k := from; k < to; k++ {
			s.lists.Pace(k, searchCells)
			s.relist(&s.searches[worker], s.batch[k])
		}
	}
}

func (s *Points[W]) relist(search *kdtree.Search, row int32) {
	list, price, limit := &s.lists.Rows[row], number.Floats(s.lists.Price), math.Inf(1)
	// The best are no worse than the old ones, which spares most of the tree.
	if len(list.Cols) >= listedPoints {
		limit = math.Inf(-1)
		for at, col := range list.Cols {
			limit = max(limit, float64(list.Costs[at])-price[col])
		}
		limit = math.Nextafter(limit, math.Inf(1))
	}
	found := search.Best(&s.tree, s.view.Point(int(row)), price, listedPoints, limit, int(row)+s.salt)
	list.Cols, list.Costs, list.Bound = append(list.Cols[:0], found.Cols...), list.Costs[:len(found.Cols)], W(found.Bound)
	copy(number.Floats(list.Costs), found.Costs)
}

// ColumnsBelow implements Source, for a gate that is the prices.
func (s *Points[W]) ColumnsBelow(row int32, _ []W, limit W) Row[W] {
	s.lists.RepriceTree()
	s.lists.CountRows(1, searchCells)
	found := s.searches[0].Below(&s.tree, s.view.Point(int(row)), number.Floats(s.lists.Price), float64(limit))
	s.countVisits(1)
	return any(found).(Row[W])
}

// Further lists more of a row's best columns, four times as many at each step, until the next call.
func (s *Points[W]) Further(row int32, step int) Row[W] {
	count := listedPoints << (2 * step)
	s.lists.CountRows(1, searchCells<<(2*step))
	found := s.searches[0].Best(&s.tree, s.view.Point(int(row)), number.Floats(s.lists.Price), count, math.Inf(1), int(row))
	s.countVisits(1)
	return any(found).(Row[W])
}
