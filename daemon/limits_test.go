package daemon

import (
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"
)

func TestEachLimitRefusesAndIsCounted(t *testing.T) {
	const live = "POST /v1/problems"
	for flag, c := range map[string]struct {
		config             Config
		line, body, status string
	}{
		"max-body": {Config{MaxBody: 100}, "POST /v1/solve", strings.Repeat(" ", 3<<20) + tiny, "413"},
		"max-side": {Config{}, "POST /v1/solve", `{"rows": 200000000, "cols": 1, "edges": []}`, "413"},
		"max-memory": {Config{MaxMemory: 1 << 20}, "POST /v1/solve", `{"rows": 2000000, "cols": 1, "edges": []}`,
			"413"},
		"max-batch":       {Config{MaxBatch: 1}, "POST /v1/batch", `{"problems": [{}, {}]}`, "413"},
		"max-problems":    {Config{MaxProblems: 1}, live, tiny, "503"},
		"max-live-memory": {Config{MaxLiveMemory: 6000}, live, tiny, "503"},
	} {
		r := start(t, c.config)
		r.expect(live, tiny, "200")
		r.expect(c.line, c.body, c.status, "--"+flag)
		r.expect("GET /metrics", "", "200", `kmd_refused_total{limit="`+flag+`"} 1`, "kmd_memory_in_flight_bytes 0")
	}
}

func reply(conn net.Conn) string {
	text, _ := io.ReadAll(conn)
	return string(text)
}

func TestUnfinishedRequests(t *testing.T) {
	r := start(t, Config{ClientTimeout: 50 * time.Millisecond, MaxBody: 1 << 20})
	whole := post("/v1/solve", tiny+strings.Repeat(" ", 20000))
	short := r.raw(whole[:len(whole)-5])
	if err := short.(interface{ CloseWrite() error }).CloseWrite(); err != nil {
		t.Fatal(err)
	}
	for want, conn := range map[string]net.Conn{
		"cut short":        short,
		"--client-timeout": r.raw(whole[:len(whole)-5]),
		"413": r.raw("POST /v1/solve HTTP/1.1\r\nHost: kmd\r\n" +
			"Expect: 100-continue\r\nContent-Length: 9999999999\r\n\r\n"),
		"not HTTP": r.raw("hello\r\n\r\n"),
	} {
		if got := reply(conn); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// The test holds the only worker, as a large solve would.
func TestLargeRequestsQueueAndSmallOnesDoNot(t *testing.T) {
	r := start(t, Config{Workers: 1, MaxQueue: 1, QueueWait: time.Hour})
	big, waiting := encoded(plane(1, 400), "npy"), &r.admission.waiting[large]
	r.admission.workers.semaphore.TryAcquire(1)
	r.expect("POST /v1/solve?timeout=20ms", big, "504")
	quitter := r.raw(post("/v1/solve", big))
	await(func() bool { return waiting.Load() == 1 })
	r.expect("POST /v1/solve", big, "503", "--max-queue")
	r.expect("POST /v1/solve", tiny, "200")
	_ = quitter.Close()
	await(func() bool { return waiting.Load() == 0 })

	patient := r.raw(post("/v1/solve", big))
	await(func() bool { return waiting.Load() == 1 })
	stopped := make(chan error)
	go func() { stopped <- r.stop() }()
	await(r.draining.Load)
	r.admission.workers.semaphore.Release(1)
	if got := reply(patient); !strings.Contains(got, `"status":"optimal"`) || <-stopped != nil {
		t.Errorf("the drain gave %.200q", got)
	}
	if _, err := os.Stat(r.config.Socket); !os.IsNotExist(err) {
		t.Errorf("the socket is still there: %v", err)
	}

	r = start(t, Config{Workers: 1, QueueWait: time.Millisecond})
	r.admission.workers.semaphore.TryAcquire(1)
	r.expect("POST /v1/solve", big, "503", "--queue-wait")
}

func TestIdleProblemsExpire(t *testing.T) {
	r := start(t, Config{LiveIdle: time.Millisecond})
	r.expect("POST /v1/problems", tiny, "200")
	await(func() bool { return strings.Contains(r.call("GET /metrics", nil), "kmd_live_expired_total 1") })
	r.expect("GET /metrics", "", "200", "kmd_live_bytes 0", "kmd_live_problems 0")
}

func TestAPanicFailsOneRequest(t *testing.T) {
	original := routes[1].serve
	t.Cleanup(func() { routes[1].serve = original })
	routes[1].serve = func(*exchange) error { panic("a bug") }
	r := start(t, Config{})
	r.expect("POST /v1/match", tiny, "500", "a bug")
	r.expect("POST /v1/solve", tiny, "200")
}

func TestAnUnfinishedRequestChangesNothing(t *testing.T) {
	r := start(t, Config{})
	before := r.expect("POST /v1/problems", tiny, "200")
	_, id, _ := strings.Cut(before, `"id":"`)
	path, edit := "/v1/problems/"+id[:strings.IndexByte(id, '"')], `{"edits":[{"op":"remove_row","row":0}]}`
	for _, line := range []string{"PATCH " + path, "DELETE " + path, "POST /v1/problems"} {
		for _, end := range []string{"", "\r\n", "\r\n5", "\r\n5\r\n  "} {
			conn := r.raw(fmt.Sprintf("%s HTTP/1.1\r\nHost: kmd\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s%s",
				line, len(edit), edit, end))
			if err := conn.(interface{ CloseWrite() error }).CloseWrite(); err != nil {
				t.Fatal(err)
			}
			if got := reply(conn); !strings.Contains(got, "cut short") {
				t.Errorf("%s, ending in %q: got %q", line, end, got)
			}
		}
	}
	r.expect("GET "+path, "", before)
}

func TestAStalledClientDoesNotOutlastTheDrain(t *testing.T) {
	r := start(t, Config{ClientTimeout: time.Hour, DrainTimeout: time.Millisecond})
	stalled := r.raw(post("/v1/solve", strings.Repeat(" ", 3<<20))[:1<<20])
	await(func() bool { return r.admission.memory[lobby].used.Load() > 0 })
	if err := r.stop(); err != nil || !strings.Contains(reply(stalled), "the daemon is stopping") {
		t.Error("the client was not told", err)
	}
}

func TestWhatIsGivenWinsOverAFile(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(folder+"/m.json", []byte(`{"maximize": true, "costs": [[1, 5, null], [5, 1, null]]}`),
		0o600); err != nil {
		t.Fatal(err)
	}
	r := start(t, Config{DataDir: folder})
	r.expect("POST /v1/solve", `{"path": "m.json"}`, "200", `"total":10,`)
	r.expect("POST /v1/solve", `{"path": "m.json", "maximize": false}`, "200", `"total":2,`)
	r.expect("POST /v1/solve?maximize=false", `{"path": "m.json"}`, "200", `"total":2,`)
	r.expect("POST /v1/batch", `{"maximize": false, "problems": [{"path": "m.json"}]}`, "200", `"total":2,`)
	r.expect("POST /v1/solve?row_max=0&row_max=2&partial=true", `{"path": "m.json"}`, "200", `"total":6,`)
}
