package mmio

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

// show writes a file as "type rows|cols: cells", with x for a forbidden pair.
func show(f *File) string {
	var rows []string
	_ = f.eachRow(func(_ int, positions []int) error {
		var cells []string
		for _, at := range positions {
			if f.isForbidden(at) {
				cells = append(cells, "x")
			} else {
				cells = append(cells, string(f.appendCost(nil, at)))
			}
		}
		rows = append(rows, strings.Join(cells, " "))
		return nil
	})
	names := fmt.Sprintf("%s|%s: ", strings.Join(f.RowNames, ","), strings.Join(f.ColNames, ","))
	return strings.TrimPrefix(names, "|: ") + strings.Join(rows, "; ")
}

func zipped(data []byte) []byte {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write(data)
	_ = w.Close()
	return buffer.Bytes()
}

const named = "Al,Bo|p,q: 1 2; 3 4"

var texts = []struct {
	text, want, note string
	options          Options
}{
	{text: "1,2\n3,4", want: "1 2; 3 4"},
	{text: "7", want: "7"},
	{text: "1\n2\n", want: "1; 2"},
	{text: " 1   2.5\n3\t4e0\n", want: "1.0 2.5; 3.0 4.0"},
	{text: "# made by numpy\n1 2\n3 4\n", want: "1 2; 3 4"},
	{text: ",p,q\nAl,1,2\nBo,3,4\n", want: named},
	{text: "who;p;q;;\nAl;1;2;;\n;;;;\nBo;3;4;;\n\n", want: named, note: "renumbers the rows"},
	{text: "\"p\" \"q\"\n\"Al\" 1 2\n\"Bo\" 3 4\n", want: named},
	{text: "Costs, in euros\n\nname\tp\tq\nAl\t1\t2\nBo\t3\t4\n", want: named, note: "line 1 as a title"},
	{text: "Costs, March,\n,p,q\nAl,1,2\nBo,3,4\n", want: named, note: "line 1 as a title"},
	{text: "sep=;\n;;p;q\n;Al;1;2\n;Bo;3;4\n", want: named},
	{text: "p,q\n1,2\n3,4\n", want: "|p,q: 1 2; 3 4"},
	{text: "Al,1,2\nBo,3,4\n", want: "Al,Bo|: 1 2; 3 4"},
	{text: "Costs,\n,\nAl,1\nBo,3\n", want: "Al,Bo|: 1; 3", note: "line 1 as a title"},
	{text: "Al,about 1\nBo,3\n", want: "Bo|about 1: 3", note: `starts with "Al", as a header`},
	{text: "Al,1,2\nTotal,1,2\n", want: "Al,Total|: 1 2; 1 2", note: `the row "Total" as costs`},
	{text: "Zoë,p,1\nZOE\u0308.,q,2\n", want: "Zoë,ZOE\u0308.|p,q: 1 x; x 2", note: "as two names"},
	{text: ",11,12,15\n1,5,9,8\n2,8,3,6\n4,7,4,2\n", want: "1,2,4|11,12,15: 5 9 8; 8 3 6; 7 4 2", note: "--header no"},
	{text: "Al,,\nBo,3,4\n", want: "Al,Bo|: x x; 3 4"},
	{text: ",p,q\n\"A, \"\"l\"\"\nB\",1,\nBo,,\n", want: "A, \"l\"\nB,Bo|p,q: 1 x; x x"},
	{text: "1,,2\n3,,4\n", want: "1 2; 3 4", note: "renumbers the columns"},
	{text: "1,inf,x\n-,NA,2\n,3,4\n", want: "1 x x; x x 2; x 3 4", note: "forbidden pairs: 5"},
	{text: "1,5;2\n1.234,5;4\n", want: "1.5 2.0; 1234.5 4.0"},
	{text: "1,5 2,25\n3,5 4,0\n", want: "1.5 2.25; 3.5 4.0"},
	{text: "\"1,234.5\",\"2,000\"\n3,4\n", want: "1234.5 2000.0; 3.0 4.0"},
	{text: "1\u00a0234;1'000\n−3;4\n", want: "1234 1000; -3 4"},
	{text: "1.234;2\n3;4\n", want: "1.234 2.0; 3.0 4.0", note: "--decimal comma"},
	{text: "1,234;2\n3;4\n", want: "1234 2; 3 4", options: Options{Decimal: "point"}},
	{text: ",0,1\n0,5,6\n1,7,8\n", want: "0,1|0,1: 5 6; 7 8", note: "--header no"},
	{text: "0,1,2\n1,2,3\n4,5,6\n7,8,9\n", want: "|0,1,2: 1 2 3; 4 5 6; 7 8 9", note: "--header no"},
	{text: "0,1,2\n1,0,1\n2,1,0\n", want: "0 1 2; 1 0 1; 2 1 0", note: "--header yes"},
	{text: ",1,2\n1,,3\n2,3,\n", want: "x 1 2; 1 x 3; 2 3 x"},
	{text: "9007199254740993,x\n1,2\n", want: "9007199254740993 x; 1 2"},
	{text: "0,0,5\n0,1,6\n1,1,7\n1,0,8\n", want: "0 0 5; 0 1 6; 1 1 7; 1 0 8", note: "--input edges"},
	{text: "0,0,5\n1,2,6\n", want: "5 x x; x x 6", options: Options{Format: "edges"}},
	{text: "row,col,cost\n1,1,5\n2,1,6\n", want: "1,2|1: 5; 6", note: "kept as names"},
	{text: "person,project\nAl,p\nBo,q\nAl,q\n", want: "Al,Bo|p,q: 1 1; x 1", note: "as a header"},
	{text: "Al,p\nBo,q\n", want: "Al,Bo|p,q: 1 x; x 1", note: "as a pair"},
	{text: "who;what;price\nAl;p;1,5\nBo;q;0\n", want: "Al,Bo|p,q: 1.5 x; x 0.0"},
	{text: " 2\n 1 2 3\n 4\n", want: "1 2; 3 4"},
	{text: " 2 \n 1 2 5 \n 2 1 0 \n", want: "x 5; 0 x"},
	{text: "3\n1 2 3\n3 1 2\n2 3 1\n", want: "1 2 3; 3 1 2; 2 3 1", note: "--input orlib-sparse"},
	{text: "c x\np asn 4 2\nn 3\nn 1\na 1 2 7\na 3 4 0\n", want: "1,3|2,4: 7 x; x 0"},
	{text: "%%MatrixMarket matrix coordinate real skew-symmetric\n% x\n2 2 1\n2 1 1.5\n", want: "x -1.5; 1.5 x"},
	{text: "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", want: "1 1; 1 x"},
	{text: "%%MatrixMarket matrix array integer general\n2 2\n1\n3\n2\n4\n", want: "1 2; 3 4"},
	{text: "%%MatrixMarket matrix array integer symmetric\n2 2\n1\n2\n4\n", want: "1 2; 2 4"},
	{text: "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n", want: "0 -1 -2; 1 0 -3; 2 3 0"},
	{text: "[[1, null],\n[3, Infinity]]", want: "1 x; 3 x"},
	{
		text: `{"edges": [[1, 0, 2.5]], "rows": 2, "cols": 1, "maximize": true, "row_names": ["a", "b"]}`,
		want: "a,b|: x; 2.5",
	},
}

func TestTextsInEveryEncodingAndLineEnd(t *testing.T) {
	utf16 := func(text string, order unicode.Endianness) []byte {
		encoded, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().Bytes([]byte(text))
		return encoded
	}
	for _, c := range texts {
		for form, data := range map[string][]byte{
			"plain": []byte(c.text), "marked": []byte("\uFEFF" + c.text), "gzip": zipped([]byte(c.text)),
			"CRLF":     []byte(strings.ReplaceAll(c.text, "\n", "\r\n")),
			"CR":       []byte(strings.ReplaceAll(c.text, "\n", "\r")),
			"UTF-16LE": utf16(c.text, unicode.LittleEndian), "UTF-16BE": utf16(c.text, unicode.BigEndian),
		} {
			f, err := Read(iotest.OneByteReader(bytes.NewReader(data)), c.options)
			if err != nil {
				t.Errorf("%q as %s: %v", c.text, form, err)
			} else if notes := strings.Join(f.Notes, "\n"); show(f) != c.want || !strings.Contains(notes, c.note) {
				t.Errorf("%q as %s: got %q with notes %q, want %q with %q", c.text, form, show(f), notes, c.want,
					c.note)
			} else {
				continue
			}
			break
		}
	}
}

func TestWindows1252(t *testing.T) {
	f, err := Read(strings.NewReader("Ren\xe9e;1\xa0000;2\nBo;3;4\n"), Options{})
	if err != nil || show(f) != "Renée,Bo|: 1000 2; 3 4" || !strings.Contains(f.Notes[0], "Windows-1252") {
		t.Errorf("got %v, %v", f, err)
	}
	f, err = Read(strings.NewReader("{\"costs\": [[1]], \"row_names\": [\"Ren\xe9e\"]}"), Options{})
	if err != nil || show(f) != "Renée|: 1" || !strings.Contains(f.Notes[0], "Windows-1252") {
		t.Errorf("got %v, %v", f, err)
	}
}

func TestBadTextsAreNamed(t *testing.T) {
	const market = "%%MatrixMarket matrix coordinate real general\n"
	for text, want := range map[string]string{
		" \n":                                "the input is empty",
		"1,2\n3\n4,5\n":                      "line 2: the row is ragged",
		"1,2\n3,4,5\n6,7\n":                  "line 2: the row is ragged",
		",a,b\nx1,1,2,3\n":                   "line 2: the row is ragged",
		"1,2\n3,4O\n":                        `line 2, column 2: "4O" is not a number`,
		"1,2\nabc,4\n5,6\n":                  `line 2, column 1: "abc"`,
		"1,oops,3\n4,5,6\n":                  `line 1, column 2: "oops"`,
		"oops,2,3\n4,5,6\n7,8,9":             "",
		"1,2\n0x10,1_0\n":                    `"0x10" is not a number`,
		"5%,3%\n1,2\n":                       `"5%" is not a number`,
		"$5,3 €\n$2,9 €\n":                   `"$5" is not a number`,
		"1,2\n3,1e999\n":                     `"1e999" is not a number`,
		"1,234;2\n3;4\n":                     `line 1, column 1: "1,234" can be read two ways; give --decimal`,
		"1,5;2\n3.25;4\n":                    "does not have the decimal mark",
		"1,2\n\"3,4\n":                       "line 2, column 1: a quote is opened",
		"99999999999999999999":               "past 2^63",
		"a,b,1\nc,d\n":                       "line 2: expected a row, a column and a cost",
		"3\n1 2 3 4\n":                       "ends after 4 of its 3 x 3",
		"2\n1 3 5\n":                         `line 2, column 2: the column is "3"`,
		market + "2 2 2\n1 1 1":              "ends after 1 of the 2 entries",
		market + "2 2 1\n0 1 1":              `line 3, column 1: the row is "0"`,
		market + "99999999 1 0":              "empty rows and columns are refused",
		"p asn 2 1\na 1 2 3\n":               "line 2: the arc from 1 to 2",
		`{"costs": [[1], [true]]}`:           "cell 2, in reading order from 1, is true or false",
		`{"costs": [[1]], "costs": [[1]]}`:   "given twice",
		"\x80\x04\x95 pickle":                "numpy.save",
		string(zipped([]byte("1,2\n")))[:20]: "gzip data is cut short",
	} {
		f, err := Read(strings.NewReader(text), Options{})
		passedQuietly := err == nil && (want != "" || len(f.Notes) == 0)
		if passedQuietly || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestUnpackingIsLimitedUnlessItCanSpill(t *testing.T) {
	bomb := zipped(bytes.Repeat([]byte(strings.Repeat("1,", 999)+"7\n"), 4300))
	_, err := Read(bytes.NewReader(bomb), Options{MaxBytes: 1 << 20})
	if err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
		t.Errorf("got %v", err)
	}
	f, err := Read(bytes.NewReader(bomb), Options{MaxBytes: 20 << 20, Scratch: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	if f.Matrix.Rows != 4300 || f.Matrix.Values.Int(999) != 7 || f.Matrix.Values.Int(4300*1000-1) != 7 {
		t.Error("the costs differ")
	}
	if err := f.Close(); err != nil {
		t.Errorf("got %v", err)
	}
}
