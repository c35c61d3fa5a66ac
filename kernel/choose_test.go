package kernel

import (
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/kernels"
)

func TestChoose(t *testing.T) {
	all := available
	defer func() { available = all }()
	available = []*Table{&portable}

	for _, name := range []string{"", "auto", "go"} {
		if table, err := Choose(name); table != &portable {
			t.Errorf("Choose(%q): %v", name, err)
		}
	}
	for name, want := range map[string]string{
		"avx512": "this CPU or build does not have it",
		"avx2":   "this CPU or build does not have it",
		"neon":   "this CPU or build does not have it",
		"sve":    "is unknown: choose auto, avx512, avx2, neon or go",
	} {
		if _, err := Choose(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Choose(%q): got %v, want %q", name, err, want)
		}
	}
}

func TestArm64ChoosesNEONOrSaysWhyNot(t *testing.T) {
	fastest := Available()[0].Name
	want := runtime.GOARCH == "arm64" && kernels.WhyNoNEON == ""
	if (fastest == "neon") != want {
		t.Errorf("the fastest table on %s is %s, and WhyNoNEON is %q", runtime.GOARCH, fastest, kernels.WhyNoNEON)
	}
}

// The prefetches reach into the guard pages, where a load would end the test.
func TestPrefetchNeitherFaultsNorWrites(t *testing.T) {
	for _, n := range []int{0, 1, 100} {
		col := &guarded[int32](t, 1, 0)[0]
		cost := &guarded[float64](t, 1, 0)[0]
		Prefetch(unsafe.Pointer(col), nil)
		PrefetchList(unsafe.Pointer(col), unsafe.Pointer(cost), n)
		if *col != 0 || *cost != 0 {
			t.Errorf("a prefetch of %d entries wrote %v and %v", n, *col, *cost)
		}
	}
}
