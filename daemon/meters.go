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
	waiting *metrics.PrometheusHistogram
	// durations and succeeded are by position in routes, with one more for requests that match no route.
	durations []*metrics.PrometheusHistogram
	succeeded []*metrics.Counter
	// refused is by the flag that sets the limit.
	refused map[string]*metrics.Counter
}

// bucketSeconds are the upper bounds of the histograms' buckets.
var bucketSeconds = []float64{25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2.5e-3, 10e-3, 50e-3, 0.25, 1, 10, 60}

func routeName(route int) string {
	if route == len(routes) {
		return "none"
	}
	return routes[route].name
}

func newMeters(s *Server) *meters {
	set := metrics.NewSet()
	m := &meters{
		set:     set,
		solving: set.NewPrometheusHistogramExt("kmd_solve_seconds", bucketSeconds),
		waiting: set.NewPrometheusHistogramExt("kmd_wait_seconds", bucketSeconds),
		refused: map[string]*metrics.Counter{},
	}
	for route := range len(routes) + 1 {
		name := fmt.Sprintf(`kmd_request_seconds{route=%q}`, routeName(route))
		m.durations = append(m.durations, set.NewPrometheusHistogramExt(name, bucketSeconds))
		m.succeeded = append(m.succeeded, m.requests(route, http.StatusOK))
	}
	m.addLimits(&s.config)
	m.addGauges(s)
	return m
}

// addLimits publishes each limit's value, and a count of the requests that it has refused.
func (m *meters) addLimits(c *Config) {
	limits := map[string]float64{
		"max-body":        float64(c.MaxBody),
		"max-side":        float64(c.MaxSide),
		"max-batch":       float64(c.MaxBatch),
		"max-memory":      float64(c.MaxMemory),
		"max-queue":       float64(c.MaxQueue),
		"queue-wait":      c.QueueWait.Seconds(),
		"max-connections": float64(c.MaxConnections),
		"client-timeout":  c.ClientTimeout.Seconds(),
		"max-problems":    float64(c.MaxProblems),
		"max-live-memory": float64(c.MaxLiveMemory),
	}
	for flag, limit := range limits {
		m.refused[flag] = m.set.NewCounter(fmt.Sprintf(`kmd_refused_total{limit=%q}`, flag))
		m.set.NewGauge(fmt.Sprintf(`kmd_limit{limit=%q}`, flag), func() float64 { return limit })
	}
}

// addGauges publishes the server's state, which is read whenever the metrics are asked for.
func (m *meters) addGauges(s *Server) {
	a := s.admission
	gauges := map[string]func() int64{
		"kmd_memory_in_flight_bytes": func() int64 {
			return a.memory[small].used.Load() + a.memory[large].used.Load() + a.memory[lobby].used.Load()
		},
		"kmd_queue_length":       func() int64 { return a.waiting[small].Load() + a.waiting[large].Load() },
		"kmd_cpus":               func() int64 { return int64(s.scheduler.Size()) },
		"kmd_cpus_busy":          s.scheduler.Busy,
		"kmd_threads_waiting":    s.scheduler.Waiting,
		"kmd_polls_total":        s.pace.Polls,
		"kmd_large_solves":       a.workers.used.Load,
		"kmd_connections":        func() int64 { return int64(s.http.GetCurrentConcurrency()) },
		"kmd_live_problems":      func() int64 { return int64(s.problems.count) },
		"kmd_live_bytes":         func() int64 { return s.problems.bytes },
		"kmd_live_expired_total": func() int64 { return int64(s.problems.expired) },
	}
	for name, read := range gauges {
		m.set.NewGauge(name, func() float64 {
			// Only the live problems' gauges need this lock, and it does the others no harm.
			s.problems.mutex.Lock()
			defer s.problems.mutex.Unlock()
			return float64(read())
		})
	}
}

// requests returns the counter of a route's requests that ended with that status.
func (m *meters) requests(route, status int) *metrics.Counter {
	name := fmt.Sprintf(`kmd_requests_total{route=%q,status="%d"}`, routeName(route), status)
	return m.set.GetOrCreateCounter(name)
}

// observe counts a finished request. A success has its counter ready, since looking one up allocates.
func (m *meters) observe(route, status int, took time.Duration) {
	m.durations[route].Update(took.Seconds())
	if status == http.StatusOK {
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
