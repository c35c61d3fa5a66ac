package incremental

// This file finds shortest paths, by Dijkstra's algorithm from both ends at once.
//
// A wave is one of the two searches. As it spreads, the duals that it has reached rise on one side, and fall on the
// other. A rising line leads on by an unused arc, and a falling line by a used one. An arc's length is the magnitude
// of its reduced cost. A path ends at a line that can absorb the change: one that may lose a pair if it is rising, or
// gain one if it is falling. That last step is as long as the line's dual is from its level.
//
// The near wave starts from the lines in need. The far wave starts from all the lines that can absorb, and its sides
// have the opposite roles. Listing those takes a look at every line, so the far wave starts only once the near one
// has done about as much work.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// unreached is the distance of a line that has no label.
	unreached = math.MaxInt64
	// noParent is the parent of a line that a wave starts from.
	noParent = -1
	// popArcs is the time that it takes to settle a line, in arcs.
	popArcs = 8
)

// label is what a wave knows of a line.
type label struct {
	distance int64
	// parent is the slot of the partner from which the line was reached.
	parent int32
}

// wave is the state of a search from one end.
type wave struct {
	// rising is the side whose duals rise.
	rising int
	// movesLevel says of each side that the wave starts from its level, which then moves with its lines.
	movesLevel [2]bool
	hasStarted bool

	labels  [2][]label
	reached []line
	// queue has the tasks, by the distance at which each is due.
	queue number.Heap[int64]
	work  int
}

// task is what an item in the queue asks for.
type task int32

const (
	// toSettle follows the arcs of a line, whose distance is now final.
	toSettle task = iota
	// toResume follows those that were left for later.
	toResume
	// toWiden adds arcs to a line that has come to its ceiling.
	toWiden
)

// An item's ID has the line's slot, its side, and the task.
const (
	sideShift = 2
	slotShift = 3
)

func (x line) id(t task) int32 { return x.slot<<slotShift | int32(x.side)<<sideShift | int32(t) }

func lineOf(id int32) (line, task) {
	return line{side: int(id >> sideShift & 1), slot: id >> slotShift}, task(id & (1<<sideShift - 1))
}

func (w *wave) reset(g *graph, rising int, movesLevel [2]bool) {
	for _, x := range w.reached {
		w.labels[x.side][x.slot].distance = unreached
	}
	for side := range w.labels {
		for len(w.labels[side]) < len(g.sides[side].dual) {
			w.labels[side] = append(w.labels[side], label{distance: unreached})
		}
	}
	*w = wave{rising: rising, movesLevel: movesLevel, labels: w.labels, reached: w.reached[:0], queue: w.queue[:0]}
}

// radius is the distance up to which the wave has settled every line.
func (w *wave) radius() int64 {
	switch {
	case !w.hasStarted:
		return 0
	case len(w.queue) == 0:
		return tooFar
	}
	return w.queue[0].Key
}

func (w *wave) isExhausted() bool { return w.hasStarted && len(w.queue) == 0 }

// meeting is the shortest path so far.
type meeting struct {
	length int64
	// at is where the two waves' paths meet, if hasPath is set. Otherwise the length is a bound on the search.
	at      line
	hasPath bool
}

// search is one run of the two waves.
type search struct {
	*Engine
	best meeting
}

// balance moves a pair to or from an unbalanced line, or brings its dual to the level. It reports false if neither
// can be done, so that no matching is within the limits.
func (e *Engine) balance(x line, rising int) bool {
	s := search{Engine: e, best: meeting{length: unreached}}
	s.near.reset(&e.graph, rising, [2]bool{})
	s.far.reset(&e.graph, 1-rising, [2]bool{true, true})

	own := &e.sides[x.side]
	if load, limits := own.load(x.slot), own.limits[x.slot]; limits.Min <= load && load <= limits.Max {
		s.best = meeting{length: number.Abs(own.dual[x.slot] - own.level)}
	}
	s.near.hasStarted = true
	s.reach(&s.near, x, 0, noParent)
	return s.run()
}

// addPair makes one more pair, along a shortest path from a line with room on one side to one on the other. It reports
// false if there is none that costs less than the exit.
func (e *Engine) addPair() bool {
	s := search{Engine: e, best: meeting{length: unreached}}
	if e.goal.Exit < inf {
		s.best.length = e.scale.ofExit(e.goal.Exit) - e.sides[rowSide].level - e.sides[colSide].level
		if s.best.length <= 0 {
			return false
		}
	}

	// The near wave starts from the side that should be full, as a conflict is clearest from there.
	needy := number.Bit(e.goal.Places[colSide] < e.goal.Places[rowSide])
	var onNeedySide [2]bool
	onNeedySide[needy] = true
	s.near.reset(&e.graph, needy, onNeedySide)
	s.far.reset(&e.graph, 1-needy, [2]bool{!onNeedySide[rowSide], !onNeedySide[colSide]})
	s.startFromLevels(&s.near)
	return s.run() && s.best.hasPath
}

// run spreads the waves until they have met, moves the duals, and flips the path. It reports false if a wave has run
// out first.
func (s *search) run() bool {
	s.machine.Work.Searches++
	near, far := &s.near, &s.far
	far.work = s.slots()
	near.work = 0
	for near.radius()+far.radius() < s.best.length && !near.isExhausted() && !far.isExhausted() {
		switch {
		case near.work <= far.work:
			s.advance(near)
		case far.hasStarted:
			s.advance(far)
		default:
			s.startFromLevels(far)
		}
	}

	switch {
	case s.best.length == unreached:
		return false
	case s.best.length >= tooFar:
		s.started = false
		return true
	}
	s.lastLength = s.best.length
	nearRadius := min(near.radius(), s.best.length)
	s.moveDuals(near, nearRadius)
	s.moveDuals(far, s.best.length-nearRadius)
	if s.best.hasPath {
		s.flipPath(near, s.best.at)
		s.flipPath(far, s.best.at)
	}
	return true
}

// fromLevel is the distance at which a wave starts from one of a side's lines, or unreached if it does not. A line
// that is unbalanced in the wave's favour is at no distance.
func (s *side) fromLevel(slot int32, isRising bool) int64 {
	room := s.limits[slot].Max - s.load(slot)
	gap := s.dual[slot] - s.level
	if !isRising {
		room, gap = s.load(slot)-s.limits[slot].Min, -gap
	}
	switch {
	case room <= 0:
		return unreached
	case room > s.limits[slot].Max-s.limits[slot].Min:
		return 0
	}
	return min(max(0, gap), tooFar)
}

func (s *search) startFromLevels(w *wave) {
	w.hasStarted = true
	for side, starts := range w.movesLevel {
		own := &s.sides[side]
		for slot := int32(0); starts && int(slot) < len(own.dual); slot++ {
			if distance := own.fromLevel(slot, side == w.rising); distance < s.best.length {
				s.reach(w, line{side: side, slot: slot}, distance, noParent)
			}
		}
	}
	s.spend(s.slots())
}

func (s *search) opposite(w *wave) *wave {
	if w == &s.near {
		return &s.far
	}
	return &s.near
}

// reach gives a line a better label, and notes the path if the other wave has come to it too.
func (s *search) reach(w *wave, x line, distance int64, parent int32) {
	own := &w.labels[x.side][x.slot]
	if own.distance == unreached {
		w.reached = append(w.reached, x)
	}
	*own = label{distance: distance, parent: parent}
	w.queue.Push(distance, x.id(toSettle))

	other := s.opposite(w)
	rest := other.labels[x.side][x.slot].distance
	if !other.hasStarted && other.movesLevel[x.side] {
		rest = s.sides[x.side].fromLevel(x.slot, x.side == other.rising)
	}
	if rest != unreached && distance+rest < s.best.length {
		s.best = meeting{length: distance + rest, at: x, hasPath: true}
	}
}

// advance does a wave's next task.
func (s *search) advance(w *wave) {
	item := w.queue.Pop()
	x, due := lineOf(item.ID)
	workBefore := s.work
	switch due {
	case toSettle:
		// A line whose label has improved has been settled by a later item.
		if item.Key == w.labels[x.side][x.slot].distance {
			s.settle(w, x, item.Key)
		}
	case toResume:
		s.followArcs(w, x, item.Key)
	case toWiden:
		s.widen(x)
		s.settle(w, x, item.Key)
	}
	w.work += s.work - workBefore
}

// A line with more than manyArcs follows only those that end within horizonRatio times the wave's radius, and leaves
// the rest for later. A school has hundreds of pupils, and few of them are near to moving.
const (
	manyArcs     = 32
	horizonRatio = 4
)

// followArcs labels the partners of a line whose distance is final.
func (s *search) followArcs(w *wave, x line, radius int64) {
	own := &s.sides[x.side]
	arcs, sign := own.used[x.slot], int64(-1)
	if x.side == w.rising {
		arcs, sign = own.unused[x.slot], 1
	}
	s.spend(popArcs + len(arcs))
	horizon := int64(tooFar)
	if len(arcs) > manyArcs {
		horizon = max(horizonRatio*radius, s.lastLength)
	}

	distance := w.labels[x.side][x.slot].distance
	dual := own.dual[x.slot]
	partnerDuals := s.sides[1-x.side].dual
	partnerLabels := w.labels[1-x.side]
	otherLabels := s.opposite(w).labels[1-x.side]
	scale := s.scale
	resumeAt := int64(unreached)
	for _, a := range arcs {
		reducedCost := scale.ofArc(a) - dual - partnerDuals[a.partner]
		through := min(distance+sign*reducedCost, tooFar)
		// An arc to a line that the other wave has reached may be where the two meet, so it cannot wait.
		if through > horizon && otherLabels[a.partner].distance == unreached {
			resumeAt = min(resumeAt, through)
		} else if through < s.best.length && through < partnerLabels[a.partner].distance && a.cost < inf {
			s.reach(w, x.partnerOf(a), through, x.slot)
		}
	}
	if resumeAt < s.best.length {
		w.queue.Push(resumeAt, x.id(toResume))
	}
}

// settle follows a line's arcs, and has it widened once the wave would take its dual past its ceiling.
func (s *search) settle(w *wave, x line, radius int64) {
	s.followArcs(w, x, radius)
	own := &s.sides[x.side]
	if x.side != w.rising || own.isComplete[x.slot] {
		return
	}
	atCeiling := min(w.labels[x.side][x.slot].distance+own.ceiling[x.slot]-own.dual[x.slot], tooFar)
	if atCeiling < s.best.length {
		w.queue.Push(atCeiling, x.id(toWiden))
	}
}

// moveDuals moves the duals that a wave has reached within a radius, so that its part of the path becomes tight.
func (s *search) moveDuals(w *wave, radius int64) {
	var sign [2]int64
	sign[w.rising] = 1
	sign[1-w.rising] = -1
	for _, x := range w.reached {
		if step := radius - w.labels[x.side][x.slot].distance; step > 0 {
			dual := &s.sides[x.side].dual[x.slot]
			s.setDual(dual, *dual+sign[x.side]*step)
		}
	}
	for side, moves := range w.movesLevel {
		if moves {
			level := &s.sides[side].level
			s.setDual(level, *level+sign[side]*radius)
		}
	}
}

// flipPath flips the arcs from a line back to where a wave started. A line that the wave has not reached is one that it
// would have started from.
func (s *search) flipPath(w *wave, x line) {
	for {
		own := w.labels[x.side][x.slot]
		if own.distance == unreached || own.parent == noParent {
			return
		}
		s.flip(x, own.parent)
		x = line{side: 1 - x.side, slot: own.parent}
	}
}
