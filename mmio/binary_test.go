package mmio

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

// The .kmx files here are version 1, and must open for good.
func TestStoredFiles(t *testing.T) {
	for name, want := range map[string]string{
		"v1-dense.kmx": "Al,Renée|p,q,r: 1.5 x 3.0; x 0.0 -4.0", "v1-sparse.kmx": "Al,Bo|p,q: 9007199254740993 -2; x 0",
		"csr.npz": "x x 5; 0 7 x", "csc.npz": "x x 5; 0 7 x", "coo.npz": "x x 5; 0 7 x", "dense.npz": "1 2; 3 4",
	} {
		f, err := Open(filepath.Join("testdata", name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := show(f); got != want || f.Close() != nil || f.Close() != nil {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestEveryTextSurvivesEveryFormat(t *testing.T) {
	for _, c := range texts {
		for _, format := range WritableFormats() {
			f, err := Read(strings.NewReader(c.text), c.options)
			if err != nil {
				continue // reported by the test of the texts
			}
			var written bytes.Buffer
			if err := f.Write(&written, format); err != nil {
				if format != "npy" || !strings.Contains(err.Error(), "would be rounded") {
					t.Errorf("%q to %s: %v", c.text, format, err)
				}
				continue
			}
			back, err := Read(&written, Options{
				Maximize: f.builder.Maximize,
				Header:   yesOrNo(f.ColNames != nil),
				RowNames: yesOrNo(f.RowNames != nil),
			})
			if err != nil {
				t.Errorf("%q from %s: %v", c.text, format, err)
				continue
			}
			if slices.Contains([]string{"npy", "npz", "mtx"}, format) {
				f.RowNames, f.ColNames = nil, nil
			}
			for k := 0; k < len(f.RowNames) && format == "xlsx"; k++ { // a sheet's row is one line
				f.RowNames[k] = strings.ReplaceAll(f.RowNames[k], "\n", "; ")
			}
			got, want := strings.ReplaceAll(show(back), ".0", ""), strings.ReplaceAll(show(f), ".0", "")
			if got != want {
				t.Errorf("%q through %s: got %q, want %q", c.text, format, got, want)
			}
		}
	}
}

func npy(descr, data string, shape ...int) []byte {
	return append(npyHeader(descr, false, shape...), data...)
}

func TestNumpyTypes(t *testing.T) {
	for _, c := range [][3]string{
		{"|b1", "\x01", "true"}, {"|i1", "\xff", "-1"}, {"|u1", "\xff", "255"}, {">i2", "\xff\xfe", "-2"},
		{"<u4", "\xff\xff\xff\xff", "4294967295"},
		{"<f2", "\x00\x3e", "1.5"}, {">f4", "\x3f\xc0\x00\x00", "1.5"},
		{">f8", "\xc0\x04\x00\x00\x00\x00\x00\x00", "-2.5"},
		{"<f16", "\x00\x00\x00\x00\x00\x00\x00\xc0\xff\xbf\x00\x00\x00\x00\x00\x00", "-1.5"},
	} {
		data := npy(c[0], c[1], 1, 1)
		later := slices.Concat(data[:6], []byte{3, 0}, data[8:10], []byte{0, 0}, data[10:])
		for _, version := range [][]byte{data, later} {
			if f, err := View(version); err != nil || show(f) != c[2] {
				t.Errorf("%s: got %v, %v; want %s", c[0], f, err, c[2])
			}
		}
	}
}

func TestBadBinariesAreNamed(t *testing.T) {
	kmx, err := os.ReadFile("testdata/v1-sparse.kmx")
	if err != nil {
		t.Fatal(err)
	}
	changed := func(at int, b byte) []byte { return slices.Concat(kmx[:at], []byte{b}, kmx[at+1:]) }
	var workbook bytes.Buffer
	archive := zip.NewWriter(&workbook)
	if _, err := archive.Create("xl/workbook.xml"); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	for want, data := range map[string][]byte{
		"shorter than its header says: shape": npy("<f8", "1234", 2, 2),
		"overflows":                           npy("<f8", "", 1<<40, 1<<40),
		"has 3 dimensions":                    npy("|u1", "1", 1, 1, 1),
		"pickled":                             npy("|O", "", 1, 1),
		"array.real":                          npy("<c8", "12345678", 1, 1),
		"element 0 does not fit":              npy("<u8", "\xff\xff\xff\xff\xff\xff\xff\xff", 1, 1),
		"workbook is damaged":                 workbook.Bytes(),
		"version is 2":                        changed(8, 2),
		"checksum":                            changed(16, 9),
		"the column names are":                kmx[:len(kmx)-1],
		"column 9 is out of range":            changed(256, 9),
		"offsets go backwards":                changed(200, 7),
	} {
		if _, err := Read(bytes.NewReader(data), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAMappingIsUsedInPlaceAndWatched(t *testing.T) {
	path := filepath.Join(t.TempDir(), "misnamed.csv")
	if err := os.WriteFile(path, npy("<i4", "\x01\x00\x00\x00", 1, 1), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := Open(path, Options{})
	if err != nil || unsafe.SliceData(f.Matrix.Values.Bytes()) != &f.mapping[len(f.mapping)-4] || f.Unchanged() != nil {
		t.Fatalf("%v, or the costs were copied", err)
	}
	err = os.Truncate(path, 70)
	wasRefused := err != nil
	wasNoticed := f.Unchanged() != nil
	closeErr := f.Close()
	if wasRefused != (runtime.GOOS == "windows") || wasNoticed == wasRefused || closeErr != nil {
		t.Errorf("%v; only Windows refuses the truncation, and elsewhere it must be noticed", err)
	}
}
