package simplex

import (
	"math/rand/v2"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
)

func solverFrom(start Start[float64]) et.Solve {
	e := new(Engine[float64])
	return func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome {
		return e.Solve(p, m, start, out)
	}
}

func cases() []et.Case {
	return []et.Case{
		{Name: "uniform", Problem: et.Problem(500, 500, et.Uniform), Most: machine.Work{RowsRead: 1500, Pivots: 4900}},
		{Name: "plateaus", Problem: et.Problem(500, 600, et.Blocks), Most: machine.Work{RowsRead: 5300, Pivots: 16_000}},
		{
			Name:    "limits",
			Problem: et.Limited(et.Problem(400, 200, et.Plane), 3, 2, 8),
			Most:    machine.Work{RowsRead: 1500, Pivots: 2000},
		},
		{
			Name:    "maxima that are never reached",
			Problem: et.WithExit(et.Limited(et.Problem(500, 500, et.Plane), 500, 0, 500), 0.02),
			Most:    machine.Work{RowsRead: 1300, Pivots: 1600},
		},
		{
			Name:    "leaves",
			Problem: et.Limited(et.Problem(4000, 10, et.Plane), 1, 0, 410),
			Most:    machine.Work{RowsRead: 11_000, Pivots: 18_000},
		},
		{
			Name:    "points",
			Problem: et.ProblemOf(et.Points(400, 500, 2, "cityblock")),
			Most:    machine.Work{Visits: 260_000, Pivots: 27_000},
		},
	}
}

func TestOptimumAndWork(t *testing.T) { et.Check(t, solverFrom(Start[float64]{}), cases()...) }

func BenchmarkSimplex(b *testing.B) { et.Measure(b, solverFrom(Start[float64]{}), cases()...) }

func TestTheRightPricesAndPairsNeedOnePassBesidesTheFirst(t *testing.T) {
	const size = 400
	p := et.Problem(size, size, et.Plane)
	var first answer.Answer[float64]
	solverFrom(Start[float64]{})(p, et.Machine(t), &first)
	again := solverFrom(Start[float64]{Prices: first.Duals[costs.ColSide], Pairs: first.Pairs})
	et.Check(t, again, et.Case{Problem: p, Most: machine.Work{RowsRead: 2 * size}})
}

// A pivot must keep the tree whole, and move any amount, whether or not the leaves are in the thread.
func TestPivotsWithAmounts(t *testing.T) {
	const sources, sinks, hugeCost = 40, 5, 1 << 20
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		var n network
		n.reset(sources + sinks)
		var supply [sources + sinks]int64
		for x := range sources {
			supply[x] = 1 + rng.Int64N(1<<40)
			supply[sources+rng.IntN(sinks)] -= supply[x]
			for sink := range int32(sinks) {
				n.arcs = append(n.arcs, arc{tail: int32(x), head: sources + sink, room: unbounded, cost: rng.Int64N(9)})
			}
		}
		for x, amount := range supply {
			up := arc{tail: int32(x), head: n.root, room: unbounded, cost: hugeCost, kind: boxArc}
			if amount >= 0 {
				n.hang(up, unbounded-amount)
			} else {
				up.cost = -hugeCost
				n.hang(up, -amount)
			}
		}
		n.computePotentials()
		n.chooseCandidates(4 * hugeCost)
		if trial%2 == 1 {
			n.detachLeaves(0, sources)
		}
		if !n.optimize(1 << 30) {
			t.Fatal("the pivots did not end")
		}
		n.attachLeaves()
		n.computePotentials()
		checkOptimalTree(t, &n, supply[:])
	}
}

func checkOptimalTree(t *testing.T, n *network, supply []int64) {
	t.Helper()
	if flow := n.artificialFlow(); flow != 0 {
		t.Fatalf("%d is left on the artificial arcs", flow)
	}
	for k := range n.arcs {
		if reduced := n.reducedCost(&n.arcs[k]); reduced < 0 {
			t.Fatalf("%+v has a reduced cost of %d", n.arcs[k], reduced)
		}
	}
	size := make([]int32, len(n.nodes))
	for x := n.previous[n.root]; x != n.root; x = n.previous[x] {
		node := n.nodes[x]
		size[x]++
		size[node.parent] += size[x]
		if node.size != size[x] {
			t.Fatalf("node %d has %d under it, and counts %d", x, size[x], node.size)
		}
		if n.uplinks[x].kind == pairArc {
			// An arc points from a source to a sink, and its flow is its room the other way.
			flowUp := node.roomDown
			if x > node.parent {
				flowUp = -node.roomUp
			}
			supply[x] -= flowUp
			supply[node.parent] += flowUp
		}
	}
	for x, left := range supply {
		if left != 0 {
			t.Fatalf("node %d has %d left", x, left)
		}
	}
}
