package core

import (
	"fmt"
	"os"
	"strconv"
)

func Tune(name string, value float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv("T_"+name), 64); err == nil {
		return v
	}
	return value
}

var tracing = os.Getenv("T_trace") != ""

func Trace(format string, a, b, c, d float64) {
	if tracing {
		fmt.Fprintf(os.Stderr, format+"\n", a, b, c, d)
	}
}
