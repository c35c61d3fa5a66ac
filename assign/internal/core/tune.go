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

var Spent [3]float64
var (
	lastStragglers   = Tune("lastS", 0.002)
	firstPriced      = Tune("firstP", 1)
	firstSparse      = Tune("firstS", 1)
	maxShrinks       = Tune("shrinks", 4)
	fewLeft          = Tune("few", 0.002)
	probeRelists     = Tune("probe", 0.15)
	sparseStragglers = Tune("sparseS", 0.0001)
	sparseLast       = Tune("sparseL", 0.0005)
)
