package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressDelay keeps a short solve from flashing a bar.
const (
	// progressDelay keeps a short solve from flashing a bar.
	progressDelay = 300 * time.Millisecond
	// redrawInterval is the least time between two drawings of the bar.
	redrawInterval = 100 * time.Millisecond
)

// showProgress returns the solver's callback, which is nil unless stderr is a terminal, and
// the function that wipes the bar.
func showProgress(stderr io.Writer) (report func(phase string, done float64), wipe func()) {
	if file, ok := stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	var bar *progressbar.ProgressBar
	next := time.Now().Add(progressDelay)
	report = func(phase string, done float64) {
		if time.Now().Before(next) {
			return
		}
		next = time.Now().Add(redrawInterval)
		if bar == nil {
			bar = progressbar.NewOptions(100,
				progressbar.OptionSetWriter(stderr), progressbar.OptionSetPredictTime(false))
		}
		bar.Describe(phase)
		percent := max(1, min(99, int(100*done)))
		_ = bar.Set(percent) // a bar that cannot be drawn is no loss
	}
	return report, func() {
		if bar != nil {
			_ = bar.Clear()
		}
	}
}
