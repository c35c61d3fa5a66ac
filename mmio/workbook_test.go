package mmio

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
)

// The formats of a test's styles 1 to 6.
const testStyles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\ mmm;@"/>
<numFmt numFmtId="165" formatCode="[h]:mm"/><numFmt numFmtId="166" formatCode="0.0 days;[Red]0.0"/>
<numFmt numFmtId="167" formatCode="0.00E+00"/></numFmts>
<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"/>
<xf numFmtId="20"/><xf numFmtId="166"/><xf numFmtId="167"/><xf numFmtId="14"/></cellXfs></styleSheet>`

// cellXML takes XML as it is, "0.5@3" as a number in style 3, other numbers as stored, and the rest as text.
func cellXML(cell string) string {
	value, style, _ := strings.Cut(cell, "@")
	switch {
	case strings.HasPrefix(cell, "<"):
		return cell
	case cell == "":
		return "<c/>"
	case value[0] >= '0' && value[0] <= '9':
		return `<c s="0` + style + `"><v>` + value + "</v></c>"
	}
	return `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
}

// pack makes a workbook from sheets with "---" between them. A line is cells with commas between them,
// or a range to merge.
func pack(t *testing.T, text string) []byte {
	parts := map[string]string{
		"_rels/.rels":   `<Relationships><Relationship Type="a/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/styles.xml": testStyles,
		"xl/texts.xml":  `<sst><si><r><t>A</t></r><r><rPr><b/></rPr><t>_x006C_</t></r><rPh><t>aru</t></rPh></si></sst>`,
	}
	tabs := ""
	links := `<Relationship Type="a/styles" Target="styles.xml"/>` +
		`<Relationship Type="a/sharedStrings" Target="/xl/texts.xml"/>`
	for k, sheet := range strings.Split(text, "---") {
		rows, merges := "", ""
		for line := range strings.SplitSeq(sheet, "\n") {
			if cells, ok := strings.CutPrefix(line, "merge "); ok {
				merges += `<mergeCell ref="` + cells + `"/>`
				continue
			}
			rows += "<row>"
			for cell := range strings.SplitSeq(line, ",") {
				rows += cellXML(cell)
			}
			rows += "</row>"
		}
		parts[fmt.Sprintf("xl/%d.xml", k)] = "<worksheet><sheetData>" + rows + "</sheetData>" + merges + "</worksheet>"
		tabs += fmt.Sprintf(`<sheet name="S%d" id="%[1]d"/>`, k)
		links += fmt.Sprintf(`<Relationship Id="%d" Type="a/worksheet" Target="%[1]d.xml"/>`, k)
	}
	parts["xl/workbook.xml"] = `<workbook><sheets>` + tabs + `</sheets><calcPr fullCalcOnLoad="1"/></workbook>`
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range parts {
		part, _ := archive.Create(name)
		_, _ = part.Write([]byte(content))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func TestSheets(t *testing.T) {
	const table = ",p,q\nAl,1,2\nBo,3,4"
	for _, c := range []reading{
		{name: "formats of numbers", text: ",p,q\nAl,1@4,2.0@5\nBo,3E0,4", want: named},
		{name: "rich text", text: `,p,q` + "\n" + `<c t="s"><v>0</v></c>,1,2` + "\nBo,3,4", want: named},
		{name: "large integers", text: "9007199254740993,1\n2,3", want: "9007199254740993 1; 2 3"},
		{name: "told a decimal comma", text: ",p\nAl,1.125", options: Options{Decimal: "comma"}, want: "Al|p: 1.125"},
		{
			name:  "an error",
			text:  table + "\nCy,1," + `<c t="e"><v>#DIV/0!</v></c>`,
			stops: `line 4, column 3: "#DIV/0!" is not a number`,
		},

		{
			name: "dates as names",
			text: "Day,p,q\n46082@1,1,2\n46083.5@6,3,4",
			want: "2026-03-01,2026-03-02 12:00|p,q: 1 2; 3 4",
		},
		{name: "a date as a cost", text: table + "\nCy,1,46082@1", stops: "line 4, column 3: 2026-03-01 is a date"},
		{name: "journeys", text: ",p,q\nAl,0.03125@3,0\nBo,1.5@2,x", want: "Al,Bo|p,q: 45 0; 2160 x", note: "minutes"},
		{
			name: "journeys as pairs",
			text: "from,to,time\n1,7,0.03125@3\n2,8,0.0625@3",
			want: "1,2|7,8: 45 x; x 90",
			note: "minutes",
		},
		{name: "shifts", text: "Who,0.375@3,0.5@3\nAl,1,2\nBo,3,4", want: "Al,Bo|09:00,12:00: 1 2; 3 4"},
		{name: "shifts and journeys", text: "Who,0.375@3,0.5@3\nAl,0.03125@3,0.0625@3", want: "Al|09:00,12:00: 45 90"},
		{name: "times as choices", text: "Name,First choice,Second choice\nAl,0.375@3,0.5@3\nBo,0.5@3,0.375@3",
			want: "Al,Bo|09:00,12:00: 1 2; 2 1"},
		{
			name: "a time beside costs",
			text: "Name,Took,p,q\nAl,0.01@2,1,2\nBo,0.02@2,3,4",
			want: named,
			note: `left out "Took"`,
		},
		{
			name:  "two units",
			text:  ",p,q\nAl,0.5@2,0.25@2\nBo,0.5@2,0.75@2\nCy,0.5@2,30",
			stops: "line 4, column 3: some costs are times",
		},

		{name: "a merged title", text: "Costs\n\n" + table + "\nmerge A1:C2", want: named, note: "line 1 as a title"},
		{name: "a merged name", text: "person,project,cost\nAl,p,1\n,q,2\nmerge A2:A3", want: "Al|p,q: 1 2"},
		{name: "a merged block", text: "1,5\n2\nmerge B1:C2", want: "1 5 5; 2 5 5"},

		{
			name:  "no value",
			text:  table + "\nCy,1,<c><f>1+1</f><v/></c>",
			stops: "cell C4 is a formula with no stored value",
		},
		{name: "an empty text", text: `,p,q` + "\nAl,1," + `<c t="str"><f>A9</f><v></v></c>`, want: "Al|p,q: 1 x"},
		{
			name: "a computed zero",
			text: ",p,q\nAl,<c><f>1</f><v>1</v></c>,<c><f>0</f><v>0</v></c>",
			want: "Al|p,q: 1 0",
			note: "cell C2",
		},

		{name: "a cover", text: "Read me\nThe costs are overleaf\n2026------" + table, want: named, note: `read "S2"`},
		{name: "only a cover", text: "Read me\nThe costs are to come", stops: "no visible sheet holds a table"},
		{name: "only a header", text: "person,project,cost", stops: "no table under it"},
		{name: "a late wide row", text: strings.Repeat("1\n", 150) + "2,3", want: strings.Repeat("1 x; ", 150) + "2 3"},
		{
			name:    "too large",
			text:    strings.Repeat("1,2,3,4\n", 100),
			options: Options{MaxBytes: 3000},
			stops:   "100 x 4 cells would not fit",
		},
		{name: "broken XML", text: table + "\nCy,<c><v>1</c>", stops: "damaged"},
	} {
		c.check(t, pack(t, c.text))
	}
	whole := pack(t, table)
	cutShort := reading{name: "an archive that is cut short", stops: "the workbook is damaged"}
	cutShort.check(t, append(whole[:40:40], "xl/worksheets/"...))
}
