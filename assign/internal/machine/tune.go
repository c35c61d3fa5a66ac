package machine

import (
	"fmt"
	"os"
	"strconv"
	"sync"
)

var tuned sync.Map

// T is temporary.
func T(name string, v float64) float64 {
	if x, ok := tuned.Load(name); ok {
		return x.(float64)
	}
	if s := os.Getenv("T_" + name); s != "" {
		v, _ = strconv.ParseFloat(s, 64)
	}
	tuned.Store(name, v)
	return v
}

func (m *Machine) Log() string { return fmt.Sprint(m.Work, m.Team.Elapsed().Milliseconds()) }
