//go:build !race

// The race detector adds allocations of its own, so these tests run without it.

package daemon

import (
	"bytes"
	"context"
	"runtime"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// inFastHTTP is the io.LimitReader with which its loop makes sure that a streamed body has ended.
const inFastHTTP = 1

// The count is the whole process's, so it covers both ends.
func TestASmallBinaryRequestAllocatesNothingInKmd(t *testing.T) {
	r, costs, result := start(t, Config{}), plane(1, 64), new(assign.Result)
	if r.socket == nil {
		t.Skip("over TCP the client uses net/http")
	}
	for _, options := range []assign.Options{{}, {Maximize: true, Duals: true, UnmatchedCost: new(0.25)}} {
		if allocs := testing.AllocsPerRun(300, func() {
			if err := r.client.SolveInto(context.Background(), result, costs, options); err != nil {
				t.Fatal(err)
			}
		}); allocs > inFastHTTP {
			t.Errorf("%v allocations with %+v", allocs, options)
		}
		if err := assign.Verify(context.Background(), costs, result, options); options.Duals &&
			(err != nil || result.Stats.Plan != "small") {
			t.Error(err, result.Stats)
		}
	}
	request := []byte(strings.Replace(post("/v1/solve", encoded(costs, "npy")), "Connection: close",
		"Accept: "+binaryType, 1))
	conn, reply := r.raw(""), make([]byte, 1<<14)
	if allocs := testing.AllocsPerRun(300, func() {
		_, _ = conn.Write(request)
		if n, _ := conn.Read(reply); !bytes.Contains(reply[:n], []byte("}}")) {
			t.Fatalf("%s", reply[:n])
		}
	}); allocs > inFastHTTP {
		t.Errorf("%v allocations for .npy", allocs)
	}
}

func TestAParseStaysWithinItsFootprint(t *testing.T) {
	for _, body := range []string{
		`{"costs":` + repeated(repeated("1", 700), 700) + "}",
		`{"costs":` + repeated(repeated("NaN", 700), 700) + "}",
		`{"costs":` + repeated("[]", 400_000) + "}",
		`{"rows":1,"cols":1,"edges":` + repeated("[0,0]", 200_000) + "}",
		`{"costs":[],"row_names":` + repeated(`""`, 400_000) + "}",
	} {
		text := []byte(body)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _ = new(wire.Decoder).Request(text, assign.Options{})
		runtime.ReadMemStats(&after)
		if spent, most := int64(after.TotalAlloc-before.TotalAlloc), jsontape.Footprint(text); spent > most {
			t.Errorf("%.30s: took %d bytes, and was admitted at %d", body, spent, most)
		}
	}
}
