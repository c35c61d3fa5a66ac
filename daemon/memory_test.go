package daemon

import (
	"io"
	"strings"
	"sync"
	"testing"
)

func repeated(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }

func TestRequestsThatFitOneAtATimeAllFinish(t *testing.T) {
	r := start(t, Config{MaxMemory: 64 << 20, QueueWait: 1 << 40})
	body := `{"costs":` + repeated(repeated("1", 1000), 1000) + "}"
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
