package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"
)

// npy is the file of a 2 x 2 array.
func npy(descr, data string) string {
	header := fmt.Sprintf("%-117s\n", "{'descr': '"+descr+"', 'fortran_order': False, 'shape': (2, 2), }")
	return "\x93NUMPY\x01\x00\x76\x00" + header + data
}

func TestInputIsTakenAsItWasMeant(t *testing.T) {
	t.Chdir(t.TempDir())
	quad := func(top string) string { return strings.Repeat("\x00", 13) + top }
	for name, text := range map[string]string{
		"bool.npy": npy("|b1", "\x01\x00\x01\x00"), "bool.json": "[[true, false], [true, null]]",
		"bool.csv":   ",p,q\nAl,True,False\nBo,True,False\n",
		"mixed.json": "[[true, 2]]", "quads.npy": npy("<f16",
			quad("\x80\xff\x3f")+quad("\x40\x00\x40")+quad("\x80\x00\x40")+quad("\x00\x00\x40")),
		"most.json":  `{"maximize": true, "partial": true, "costs": [[1, 5, null], [5, 1, null]]}`,
		"short.json": `{"costs": [[1]], "row_max": [1, 1]}`,
		"twice.mtx":  "%%MatrixMarket matrix coordinate real general\n1 1 2\n1 1 3\n1 1 3\n",
		"clash.mtx":  "%%MatrixMarket matrix coordinate real general\n2 2 3\n2 2 3\n1 1 1\n% aside\n2 2 4\n",
		"pairs.csv":  "Al,p,1\nBo,q,nan\n", "plain.csv": "1,2\n3,nan\n", "m.csv": "1,2\n3,4\n",
		"wrapped.txt": "2\n1 2 3\nnan\n",
	} {
		write(t, name, text)
	}
	for _, c := range [][2]string{
		{"match bool.npy", "Total: 1 "},
		{"match bool.json", "Total: 1 "},
		{"match bool.csv", "Total: 1 "},
		{"solve bool.npy --maximize", "Total: 1 (optimal, 2 pairs)"},
		{"convert bool.npy again.npz", "0 "},
		{"match again.npz", "Total: 1 "},
		{"convert bool.npy bool.kmx", "holds false as a cost of 0"},
		{"solve mixed.json", "use one kind throughout"},
		{"solve quads.npy", "1 kmd: quads.npy: the array's long doubles look like"},
		{"solve most.json", "Total: 10 "},
		{"solve most.json --maximize=false", "Total: 2 "},
		{"solve most.json --partial=false --unmatched-cost 0", "Total: 10 "},
		{"solve most.json --unmatched-cost 0", "most.json: partial and --unmatched-cost"},
		{"solve short.json", "short.json: row_max has 2 numbers"},
		{"solve m.csv --row-max 1,1,1", "m.csv: --row-max has 3 numbers"},
		{"solve m.csv --row-max 2.0 --col-max 2", "Total: 10 "},
		{"solve m.csv --row-max 9 --unmatched-cost 9", "note: m.csv: --row-max of 9 counts as 2"},
		{"solve m.csv --partial --row-min 2", "Lower --row-min, raise --col-max, or allow more pairs.\n"},
		{"solve twice.mtx", "note: twice.mtx: a pair that is stored twice with the same cost counts once"},
		{"solve clash.mtx", "lines 3 and 6: the cell is stored twice, with costs 3 and 4"},
		{"solve pairs.csv", `line 2: row "Bo", column "q" is NaN`},
		{"solve plain.csv", "line 2, column 2: the cell is NaN"},
		{"solve wrapped.txt", "line 3: the cell is NaN"},
	} {
		code, out, messages := kmd(strings.Fields(c[0])...)
		if got := fmt.Sprint(code, " ", out, messages); !strings.Contains(got, c[1]) {
			t.Errorf("kmd %s:\n%s\nwant %q", c[0], got, c[1])
		}
	}
	proved(t, "match", "bool.npy")
}

func TestAnOutputIsReplacedAtItsLinksTarget(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such modes, and links need a privilege")
	}
	t.Chdir(t.TempDir())
	write(t, "data/m.csv", "1,2\n3,9\n")
	kmd("convert", "data/m.csv", "data/m.npy")
	if err := errors.Join(os.Chmod("data/m.npy", 0o640), os.Symlink("data/m.npy", "link.npy"),
		os.Symlink("data/new.txt", "dangling")); err != nil {
		t.Fatal(err)
	}
	if code, _, messages := kmd("convert", "link.npy", "link.npy"); code != 0 {
		t.Error(messages)
	}
	if writeFile("link.npy", func(io.Writer) error { return io.ErrShortWrite }) == nil {
		t.Error("a failure was not reported")
	}
	kmd("solve", "data/m.npy", "-o", "dangling")
	result, _ := os.ReadFile("data/new.txt")
	file, _ := os.Stat("data/m.npy")
	target, _ := os.Readlink("link.npy")
	if target != "data/m.npy" || file.Mode().Perm() != 0o640 || !strings.Contains(string(result), "Total: 5") {
		t.Errorf("the link leads to %q, with mode %v and the result %q", target, file.Mode(), result)
	}
}
