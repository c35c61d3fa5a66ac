package fuzz

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
	"github.com/kmd-solver/kmd/shard"
)

// prove solves whatever was read. It may be refused, but an answer must survive the wire and verify.
func prove(t *testing.T, m matrix.Matrix, options assign.Options) error {
	if m.Rows+m.Cols > 2000 {
		return nil
	}
	options.Duals = true
	options.Timeout = 0
	result, err := assign.Solve(context.Background(), m, options)
	if errors.Is(err, shard.ErrInternal) {
		t.Fatal(err)
	}
	if err != nil {
		return err
	}
	answer := &wire.Answer{Result: result}
	fromJSON, errJSON := wire.DecodeJSON(answer.AppendJSON(nil))
	fromBinary, _, errBinary := wire.DecodeBinary(answer.AppendBinary(nil))
	if err := errors.Join(errJSON, errBinary); err != nil {
		t.Fatal(err)
	}
	for form, r := range []*assign.Result{result, fromJSON.Result, fromBinary.Result} {
		if err := assign.Verify(context.Background(), m, r, options); err != nil {
			t.Fatalf("form %d: %v\n%.1000s", form, err, answer.AppendJSON(nil))
		}
	}
	return nil
}

func fuzzReader(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		if stored, err := os.ReadFile("../mmio/testdata/" + seed); err == nil {
			seed = string(stored)
		}
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) { readAndProve(t, data, mmio.Options{Format: format}) })
}

func readAndProve(t *testing.T, data []byte, options mmio.Options) {
	options.MaxBytes = 1 << 22
	file, err := mmio.Read(bytes.NewReader(data), options)
	if err != nil {
		return
	}
	m := file.Matrix
	if file.RowNames != nil && len(file.RowNames) != m.Rows || file.ColNames != nil && len(file.ColNames) != m.Cols {
		t.Fatalf("%d and %d names for %d x %d", len(file.RowNames), len(file.ColNames), m.Rows, m.Cols)
	}
	checkWords(t, file)
	_ = prove(t, m, assign.Options{MissingCost: options.MissingCost})
}

// checkWords requires the word of each pair to be one that the file lists.
func checkWords(t *testing.T, file *mmio.File) {
	words := file.Words()
	if words == nil {
		return
	}
	file.Matrix.Each(func(row, col, _ int) bool {
		if word := file.Word(row, col); word != "" && !slices.Contains(words, word) {
			t.Fatalf("row %d, column %d says %q, which is not among %q", row, col, word, words)
		}
		return true
	})
}

func FuzzTableOfWords(f *testing.F) {
	f.Add([]byte(",Mon,,Tue\n,9:00,10:00,9:00\nAl,Yes,No,\nBo,no,yes,yes\n"), "", "", "", uint32(0))
	f.Add([]byte("Name,p,q\nAl,x,maybe\nBo,0,2\n"), "x=0,maybe=1.5,0=x", "", "", uint32(0))
	f.Add([]byte("id,who,bid,conflict\n1,Al,yes,\n2,Al,no,1\n"), "yes=0,no=x", "who,1,bid", "conflict", uint32(0))
	f.Add([]byte("0,0,5,\n1,1,2,x\n"), "", "", "4", uint32(0))
	f.Fuzz(func(t *testing.T, data []byte, values, pairs, forbid string, picks uint32) {
		d := dice(picks)
		readAndProve(t, data, mmio.Options{
			Values:       values,
			PairColumns:  pairs,
			ForbidColumn: forbid,
			Format:       oneOf(&d, "", "matrix", "edges"),
			Header:       oneOf(&d, "", "yes", "no"),
			Repeats:      oneOf(&d, "", "last"),
			SkipColumns:  oneOf(&d, "", "2"),
			MissingCost:  oneOf(&d, nil, new(7.5)),
		})
	})
}

func FuzzTableWithFlags(f *testing.F) {
	for _, table := range []string{
		"Name,Class,p,q\nAl,4a,1,\nBo,4b,2,3\nAl,4a,5,6\n",
		"Time,Name,First choice,Second choice\n8:02,Al,p,q\n8:03,Bo,q,\n",
		",person,project,cost\n1,a,b,1\n2,c,d,2\n",
		"1;2\n3,5;4\n",
		"Al\t4, 7\nBo\t7\n",
		"Name,Clubs [p],Clubs [q]\nAl,1st choice,2nd choice\n",
	} {
		f.Add([]byte(table), "", "", uint32(0))
		f.Add([]byte(table), "1", "2", uint32(0x1234567))
	}
	f.Fuzz(func(t *testing.T, data []byte, name, skip string, picks uint32) {
		d := dice(picks)
		readAndProve(t, data, mmio.Options{
			NameColumn: name, SkipColumns: skip, Format: oneOf(&d, "", "matrix", "edges", "choices"),
			Header: oneOf(&d, "", "yes", "no"), RowNames: oneOf(&d, "", "yes", "no"),
			Repeats:   oneOf(&d, "", "keep", "first", "last"),
			RankCosts: oneOf(&d, "", "1,2.5"), Decimal: oneOf(&d, "", "comma"),
			Delimiter: oneOf(&d, "", "comma", "space"),
			Encoding:  oneOf(&d, "", "gbk"), MissingCost: oneOf(&d, nil, new(7.5)), Vector: oneOf(&d, false, true),
		})
	})
}

func FuzzAnyFile(f *testing.F) {
	fuzzReader(f, "", "Title\n;a;b\nx1;1,5;\"2\"\r\nx2;NA;1.000\n", "0,1,2\n1,2,3\n", "\xff\xfe1\x00", "\x1f\x8b\x08",
		"[[1]]")
}
func FuzzTable(f *testing.F) {
	fuzzReader(f, "matrix", ",,a,b\n,c,1,\n,d,2,3\n", "sep=|\n1|2\n", "# c\n1 2\n")
}
func FuzzEdges(f *testing.F) {
	fuzzReader(f, "edges", "person,project,cost\na,b,1\nc,d,x\n", "0,1\n1,0\n")
}
func FuzzChoices(f *testing.F) {
	fuzzReader(f, "choices",
		"Timestamp,Name,First choice,Second choice\n2026/09/14 8:02,Al,p,Q\n2026/09/14 8:03,Bo,q ,\n", "Al\t4, 7\nBo\t7\n",
		"Name,Clubs [p],Clubs [q]\nAl,1st choice,2nd choice\nBo,,1st choice\n")
}

func FuzzPrefLib(f *testing.F) {
	fuzzReader(f, "preflib", "../../cmd/kmd/testdata/inputs/rankings.soi", "# DATA TYPE: toc\n2: {1,3},2\n1: 2,{3,1}\n")
}

func FuzzWorkbook(f *testing.F) {
	const inputs = "../../cmd/kmd/testdata/inputs/"
	fuzzReader(f, "xlsx", "../../cmd/kmd/testdata/forms/form.xlsx", inputs+"merged.xlsx", inputs+"durations.xlsx")
}

// FuzzSheet packs its input in a sound archive, as nearly every change to a workbook's own bytes stops at the checksum.
func FuzzSheet(f *testing.F) {
	const sheet = "xl/worksheets/sheet1.xml"
	template, err := zip.OpenReader("../cmd/kmd/testdata/inputs/durations.xlsx")
	if err != nil {
		f.Fatal(err)
	}
	defer func() { _ = template.Close() }() // it is only read
	f.Add(`<w><col min="1" max="2" hidden="1"/>` +
		`<row r="2"><c t="inlineStr"><is><t>Al</t></is></c><c r="B2" s="1"><v>0.5</v></c></row>` +
		`<row><c t="str"><f>A1</f><v>Bo</v></c><c><v>0</v></c><c t="b"><v>1</v></c></row><mergeCell ref="B2:C2"/></w>`)
	f.Fuzz(func(t *testing.T, xml string) {
		var packed bytes.Buffer
		archive := zip.NewWriter(&packed)
		for _, part := range template.File {
			if part.Name != sheet {
				_ = archive.Copy(part) // a buffer takes every write
			}
		}
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: sheet})
		_, _ = part.Write([]byte(xml))
		if err := archive.Close(); err != nil {
			t.Fatal(err)
		}
		readAndProve(t, packed.Bytes(), mmio.Options{})
	})
}

func FuzzLimitsAndMasses(f *testing.F) {
	f.Add([]byte("Club,Min,Max\np,0,inf\nq,,2\n"))
	f.Add([]byte("p;q\n1;2\n"))
	f.Add([]byte("Stock\n1,5\n2\n"))
	path := f.TempDir() + "/limits"
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		l, err := mmio.OpenLimits(path, []string{"p", "q"}, mmio.Options{})
		if err == nil && (len(l.Least) != len(l.Most) || l.Names != nil && len(l.Names) != len(l.Most)) {
			t.Fatalf("%d names, %d minima and %d maxima", len(l.Names), len(l.Least), len(l.Most))
		}

		m, err := mmio.OpenMasses(path, []string{"p", "q"}, mmio.Options{Decimal: "comma"})
		if err != nil {
			return
		}
		isBad := func(mass float64) bool { return mass < 0 || math.IsInf(mass, 0) }
		if m.Names != nil && len(m.Names) != len(m.Values) || slices.ContainsFunc(m.Values, isBad) {
			t.Fatalf("the names are %q, and the masses %v", m.Names, m.Values)
		}
	})
}

func FuzzORLibrary(f *testing.F) { fuzzReader(f, "orlib", "2\n1 2\n3 4\n", "2\n1 1 5\n2 2 6\n") }
func FuzzDIMACS(f *testing.F) {
	fuzzReader(f, "dimacs", "c x\np asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 1\n")
}
func FuzzKMX(f *testing.F) { fuzzReader(f, "kmx", "v1-dense.kmx", "v1-sparse.kmx") }
func FuzzNPZ(f *testing.F) { fuzzReader(f, "npz", "csr.npz", "csc.npz", "coo.npz", "dense.npz") }

func FuzzMatrixMarket(f *testing.F) {
	fuzzReader(f, "mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1.5\n",
		"%%MatrixMarket matrix array integer skew-symmetric\n2 2\n7\n")
}

func FuzzNPY(f *testing.F) {
	fuzzReader(f, "npy", "\x93NUMPY\x01\x00\x38\x00{'descr': '>i2', 'fortran_order': True, 'shape': (2,1)}\nabcd")
}

func FuzzRequest(f *testing.F) {
	f.Add(`{"costs": [[1, null], [2.5, Infinity]], "partial": true, "row_max": [1, 2]}`)
	f.Add(`{"rows": 2, "cols": 2, "edges": [[0, 1, 9007199254740993]], ` +
		`"unmatched_cost": 3, "maximize": true, "shards": 2}`)
	f.Add(`{"row_points": [[0, 1], [3, 4]], "col_points": [[1, 1], [2, 5], [9, 9]], ` +
		`"metric": "haversine", "threshold": 400, "pair_count": 1}`)
	f.Add(`{"costs": [[1, null, 3], [2, 2, 7]], "missing_cost": 4, "best": 4, "seed": 1}`)
	f.Add(`{"costs": [[1, 5], [2, 9]], "bottleneck": true, "col_max": 2}`)
	f.Add(`{"costs": [[1, null], [2, 9]], "row_mass": [0.5, 3], "col_mass": 2, "moved_mass": 1.5}`)
	f.Add(`{"problems": [{"costs": [[1]]}, 5], "nan": "forbid"}`)
	f.Add(`{"edits": [{"op": "set_row", "row": 0, "entries": [[1, null]]}, {"op": "add_col", "costs": [1, 2]}]}`)
	f.Add(`{"edits": [{"op": "set_limits", "col": 1, "max": 3}, {"op": "add_row", "costs": [1, 2], "min": 2}]}`)
	f.Add("KMDE\x01\x00\x00\x00\x2b\x00\x00\x00\x00\x00\x00\x00" +
		`{"edits":[{"op":"add_col","cost_count":2}]}` + "0123456789abcdef")
	f.Fuzz(func(t *testing.T, body string) {
		d := wire.Decoder{Admit: func(rows, cols int) error {
			if rows+cols > 2000 {
				return errors.ErrUnsupported
			}
			return nil
		}}
		visit := func(request wire.Request, err error) error {
			if err == nil {
				_ = prove(t, request.Matrix, request.Options)
			}
			return nil
		}
		_ = visit(d.Request([]byte(body), assign.Options{}))
		_ = d.Batch([]byte(body), assign.Options{}, func(int) error { return nil }, visit)
		if edits, err := d.Edits([]byte(body), false); err == nil {
			live, _ := assign.NewLive(context.Background(), matrix.Dense(2, 2, []int32{1, 2, 3, 5}), assign.Options{})
			if _, err := live.Apply(context.Background(), edits...); errors.Is(err, shard.ErrInternal) {
				t.Fatal(err)
			}
		}
	})
}

func FuzzBothJSONParsersAgree(f *testing.F) {
	f.Add(`[1, -2.5e3, 18446744073709551616, "a\u00e9", null, true, [], {"a": 1}]`)
	f.Fuzz(func(t *testing.T, text string) {
		fast, errFast := new(jsontape.Parser).Parse([]byte(text))
		slow, errSlow := (&jsontape.Parser{Portable: true}).Parse([]byte(text))
		// Only the portable one limits nesting, and they mend broken Unicode in different ways.
		tooDeep := errSlow != nil && strings.Contains(errSlow.Error(), "nesting")
		mayBeBroken := strings.ToValidUTF8(text, "") != text || strings.Contains(strings.ToLower(text), `\ud`)
		if tooDeep || mayBeBroken {
			return
		}
		if (errFast == nil) != (errSlow == nil) || errFast == nil && !bytes.Equal(fast.Append(nil), slow.Append(nil)) {
			t.Fatalf("%v and %v, or different values", errFast, errSlow)
		}
	})
}

func FuzzResult(f *testing.F) {
	f.Add([]byte(`{"status":"optimal","total":5,"objective":5,"pairs":[[0,1],[1,0]],` +
		`"row_duals":[2,4],"col_duals":[-1,0]}`))
	f.Add((&wire.Answer{Result: &assign.Result{Status: assign.Optimal}}).AppendBinary(nil))
	moved := assign.Result{
		Status: assign.Optimal, Pairs: [][2]int{{0, 1}}, Costs: []float64{2}, Amounts: []float64{0.5},
	}
	f.Add((&wire.Answer{Result: &moved}).AppendBinary(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		answer, _, err := wire.DecodeBinary(data)
		if err != nil {
			answer, err = wire.DecodeJSON(data)
		}
		if err != nil || answer.Error != nil {
			return
		}
		err = assign.Verify(context.Background(), matrix.Dense(2, 2, []int32{1, 2, 3, 5}), answer.Result,
			assign.Options{})
		r := answer.Result
		if errors.Is(err, shard.ErrInternal) || err == nil && r.Status != assign.Approximate && r.Total != 5 {
			t.Fatalf("%v: %+v", err, r)
		}
	})
}
