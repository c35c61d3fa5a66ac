package scaling_test

import (
	"math"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/scaling"
	"github.com/kmd-solver/kmd/kernel"
)

// calm is an auction that settles in every phase, and notes the last ε.
type calm struct{ epsilon float64 }

func (c *calm) OutOfBudget() bool  { return false }
func (c *calm) Hopeless() bool     { return false }
func (c *calm) Gauge() lists.Gauge { return lists.Gauge{Width: 1} }

func (c *calm) Phase(phase scaling.Phase) bool {
	c.epsilon = phase.Epsilon
	return true
}

func start(approximate bool) *scaling.Schedule {
	return new(scaling.Start(scaling.Problem{
		Gauge:       new(calm).Gauge(),
		Range:       kernel.Range{MostFinite: 100},
		Exit:        math.Inf(1),
		Rows:        1000,
		StartHigh:   true,
		Approximate: approximate,
	}))
}

func lastEpsilon(t *testing.T, schedule *scaling.Schedule) float64 {
	t.Helper()
	var auction calm
	if !schedule.Run(&auction, &et.Machine(t).Team) {
		t.Fatal("it did not settle")
	}
	return auction.epsilon
}

func TestAnApproximateAuctionStopsSooner(t *testing.T) {
	exact, approximate := lastEpsilon(t, start(false)), lastEpsilon(t, start(true))
	if approximate < 10*exact {
		t.Errorf("it ends at an ε of %v, and an exact one at %v", approximate, exact)
	}
}

func TestACloserRunGoesFurtherThanARepeatedOne(t *testing.T) {
	repeated, closer := start(false), start(false)
	lastEpsilon(t, repeated)
	lastEpsilon(t, closer)
	closer.Tighten()
	got := lastEpsilon(t, closer)
	plain := lastEpsilon(t, repeated)
	if got >= plain {
		t.Errorf("it ends at an ε of %v, and a repeated one at %v", got, plain)
	}
}
