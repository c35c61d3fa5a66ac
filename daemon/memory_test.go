package daemon

import (
	"io"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

func repeated(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }

func TestRequestsThatFitOneAtATimeAllFinish(t *testing.T) {
	r, body := start(t, Config{MaxMemory: 64 << 20, QueueWait: 1 << 40}), `{"costs":`+repeated(repeated("1", 1000), 1000)+"}"
	var sent sync.WaitGroup
	for k := range 6 {
		sent.Go(func() {
			line, text := "POST /v1/solve", body
			if k%3 == 2 {
				line, text = "POST /v1/batch", `{"problems":[`+body+"]}"
			}
			// Hiding its length makes it chunked.
			if got := r.call(line, io.MultiReader(strings.NewReader(text))); !strings.Contains(got, `"total":1000,`) {
				t.Errorf("got %.200q", got)
			}
		})
	}
	sent.Wait()
	r.expect("GET /metrics", "", "200", "kmd_memory_in_flight_bytes 0")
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
