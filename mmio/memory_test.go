package mmio

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/internal/cells"
)

// numbered joins what line gives for 0, 1, 2 and so on.
func numbered(count int, line func(k int) string) string {
	var text strings.Builder
	for k := range count {
		text.WriteString(line(k))
	}
	return text.String()
}

// pairLines writes pairs in the order of their rows, with 100 columns, numbered from 1.
func pairLines(count int, format string) string {
	return numbered(count, func(k int) string { return fmt.Sprintf(format, k/100+1, k%100+1, k%97) })
}

func saved(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// coordinateArchive is a scipy matrix whose entries are all in its first cell.
func coordinateArchive(entries int) string {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, data := range map[string][]byte{
		"format": append(npyHeader("|S3", false), "coo"...),
		"shape":  append(npyHeader("<i4", false, 2), 1, 0, 0, 0, 1, 0, 0, 0),
		"data":   append(npyHeader("<f8", false, entries), make([]byte, 8*entries)...),
		"row":    append(npyHeader("<i4", false, entries), make([]byte, 4*entries)...),
		"col":    append(npyHeader("<i4", false, entries), make([]byte, 4*entries)...),
	} {
		member, _ := w.Create(name + ".npy")
		_, _ = member.Write(data)
	}
	_ = w.Close()
	return archive.String()
}

// The costs of each input would fit in 1 MiB. It is what comes with them that does not.
func TestAllThatAReaderHoldsCountsAgainstTheLimit(t *testing.T) {
	namesBoth := regexp.MustCompile(`needs [\d.]+ MiB .* limit of 1 MiB`)
	const header, banner = "worker,job,cost\n", "%%MatrixMarket matrix coordinate integer "
	for name, text := range map[string]string{
		"pairs":              header + pairLines(80_000, "w%d,j%d,%d\n"),
		"pairs to be sorted": header + pairLines(50_000, "w%[2]d,j%[1]d,%[3]d\n"),
		"names":              header + numbered(15_000, func(k int) string { return fmt.Sprintf("w%d,j%d,5\n", k, k) }),
		"long names":         header + numbered(2000, func(k int) string { return fmt.Sprintf("w%01000d,j,5\n", k) }),
		"large integers":     header + pairLines(30_000, "w%d,j%d,9007199254740993%02d\n"),
		"a table's names":    "name,p\n" + numbered(30_000, func(k int) string { return fmt.Sprintf("w%d,5\n", k) }),
		"Matrix Market":      banner + "general\n800 100 80000\n" + pairLines(80_000, "%d %d %d\n"),
		"empty rows":         banner + "general\n1000000 1 1\n1 1 1\n",
		"DIMACS arcs":        "p asn 2 80000\nn 1\n" + strings.Repeat("a 1 2 5\n", 80_000),
		"DIMACS nodes":       "p asn 100000 1\nn 1\na 1 2 5\n",
		"JSON":               "[[1" + strings.Repeat(",1", 80_000) + "]]",
		"an archive":         coordinateArchive(80_000),
	} {
		path := saved(t, text)
		_, err := Open(path, Options{MaxBytes: 1 << 20})
		var over *cells.LimitError
		if !errors.As(err, &over) || over.Need <= 1<<20 || !namesBoth.MatchString(err.Error()) {
			t.Errorf("%s: got %v", name, err)
		}
		f, err := Open(path, Options{MaxBytes: 16 << 20})
		if err != nil {
			t.Fatalf("%s, with room: %v", name, err)
		}
		_ = f.Close()
	}
}

func TestARefusalSaysWhatTheWholeFileNeeds(t *testing.T) {
	const needMiB = 16 // of a million pairs
	block := pairLines(1<<10, "w%03d,j%03d,%02d\n")
	// Few cores read few bytes ahead.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	_, err := Open(saved(t, "worker,job,cost\n"+strings.Repeat(block, 1<<10)), Options{MaxBytes: 4 << 20})
	said := regexp.MustCompile(`the whole file needs about (\d+) MiB`).FindStringSubmatch(fmt.Sprint(err))
	if said == nil {
		t.Fatalf("got %v", err)
	}
	if got, _ := strconv.Atoi(said[1]); got < needMiB*3/4 || got > needMiB {
		t.Errorf("got %v, but it needs %d MiB", err, needMiB)
	}
}

func TestALineTooLongToSplitIsRefused(t *testing.T) {
	_, err := Read(strings.NewReader("1,2\n"+strings.Repeat("1,", 3<<20)), Options{MaxBytes: 64 << 20})
	want := regexp.MustCompile(`line 2 is over 4 MiB long.* 128 MiB of memory.* limit is 64 MiB`)
	if !want.MatchString(fmt.Sprint(err)) {
		t.Errorf("got %v", err)
	}
}

func TestAFalseCountOfEntriesIsNotTakenForWantOfMemory(t *testing.T) {
	path := saved(t, "%%MatrixMarket matrix coordinate integer general\n2 2 2000000000\n1 1 1\n")
	_, err := Open(path, Options{MaxBytes: 1 << 20})
	if !strings.Contains(fmt.Sprint(err), "ends after 1 of the 2000000000 entries") {
		t.Errorf("got %v", err)
	}
}

// allocated is the bytes that reading a list of pairLines takes in all.
func allocated(t *testing.T, text string, pairs int) int {
	path := saved(t, text)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f, err := Open(path, Options{})
	runtime.ReadMemStats(&after)
	if err != nil {
		t.Fatal(err)
	}
	if got := f.Matrix.Values.Int(f.Matrix.Find(pairs/100-1, 99)); got != int64(pairs-1)%97 {
		t.Errorf("the last cost is %d", got)
	}
	_ = f.Close()
	return int(after.TotalAlloc - before.TotalAlloc)
}

// Two lengths are compared, so that the buffers for the text, which both have, do not count.
func TestAListOfPairsIsHeldOnce(t *testing.T) {
	const pairs = 200_000
	// A pair takes 16 bytes. The rest is for the names, and for the margin of the guessed length.
	const mostBytes = 22
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, header := range []func(count int) string{
		func(int) string { return "worker job cost\n" },
		func(count int) string {
			return fmt.Sprintf("%%%%MatrixMarket matrix coordinate integer general\n%d 100 %d\n", count/100, count)
		},
	} {
		spent := func(count int) int { return allocated(t, header(count)+pairLines(count, "%04d %03d %02d\n"), count) }
		if each := (spent(2*pairs) - spent(pairs)) / pairs; each > mostBytes {
			t.Errorf("%.15q: a pair takes %d bytes, and at most %d are allowed", header(0), each, mostBytes)
		}
	}
}
