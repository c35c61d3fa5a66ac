package daemon

import (
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/VictoriaMetrics/metrics"
)

// meters are one server's Prometheus metrics.
type meters struct {
	set     *metrics.Set
	solving *metrics.PrometheusHistogram
	// These are by route, with one more for requests that have none.
	durations []*metrics.PrometheusHistogram
	succeeded []*metrics.Counter
	// refused is by the flag that sets the limit.
	refused map[string]*metrics.Counter
}

var bucketSeconds = []float64{25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2.5e-3, 10e-3, 50e-3, 0.25, 1, 10, 60}

func routeName(k int) string {
	if k == len(routes) {
		return "none"
	}
	return routes[k].name
}

func newMeters(s *Server) *meters {
	set, c := metrics.NewSet(), &s.config
	m := &meters{set: set, solving: set.NewPrometheusHistogramExt("kmd_solve_seconds", bucketSeconds), refused: map[string]*metrics.Counter{}}
	for k := range len(routes) + 1 {
		m.durations = append(m.durations, set.NewPrometheusHistogramExt(fmt.Sprintf(`kmd_request_seconds{route=%q}`, routeName(k)), bucketSeconds))
		m.succeeded = append(m.succeeded, m.requests(k, http.StatusOK))
	}
	for flag, limit := range map[string]float64{
		"max-body": float64(c.MaxBody), "max-side": float64(c.MaxSide), "max-batch": float64(c.MaxBatch), "max-memory": float64(c.MaxMemory),
		"max-queue": float64(c.MaxQueue), "queue-wait": c.QueueWait.Seconds(), "max-connections": float64(c.MaxConnections),
		"client-timeout": c.ClientTimeout.Seconds(), "max-problems": float64(c.MaxProblems), "max-live-memory": float64(c.MaxLiveMemory),
	} {
		m.refused[flag] = set.NewCounter(fmt.Sprintf(`kmd_refused_total{limit=%q}`, flag))
		set.NewGauge(fmt.Sprintf(`kmd_limit{limit=%q}`, flag), func() float64 { return limit })
	}
	a, p := s.admission, s.problems
	for name, read := range map[string]func() int64{
		"kmd_memory_in_flight_bytes": func() int64 {
			return a.memory[small].used.Load() + a.memory[large].used.Load() + a.memory[lobby].used.Load()
		},
		"kmd_queue_length":       func() int64 { return a.waiting[small].Load() + a.waiting[large].Load() },
		"kmd_polls_total":        s.pace.Polls,
		"kmd_large_solves":       a.workers.used.Load,
		"kmd_connections":        func() int64 { return int64(s.http.GetCurrentConcurrency()) },
		"kmd_live_problems":      func() int64 { return int64(p.count) },
		"kmd_live_bytes":         func() int64 { return p.bytes },
		"kmd_live_expired_total": func() int64 { return int64(p.expired) },
	} {
		set.NewGauge(name, func() (value float64) {
			p.locked(func() { value = float64(read()) })
			return value
		})
	}
	return m
}

func (m *meters) requests(route, status int) *metrics.Counter {
	return m.set.GetOrCreateCounter(fmt.Sprintf(`kmd_requests_total{route=%q,status="%d"}`, routeName(route), status))
}

func (m *meters) observe(route, status int, took time.Duration) {
	if m.durations[route].Update(took.Seconds()); status == http.StatusOK {
		m.succeeded[route].Inc()
	} else {
		m.requests(route, status).Inc()
	}
}

func (m *meters) write(w io.Writer) {
	m.set.WritePrometheus(w)
	metrics.WriteProcessMetrics(w)
	metrics.WriteFDMetrics(w)
}
