package mmio

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// keepName copies text as a name, in UTF-8.
func (f *File) keepName(text string) string {
	name, recoded := toUTF8(strings.Clone(text))
	if recoded && !f.recoded {
		f.recoded = true
		f.note("the text is not UTF-8, so names such as %q were read as Windows-1252; save it as UTF-8 if that is wrong", name)
	}
	return name
}

var totalWords = []string{"total", "totals", "sum", "grand total"}

// noteTotals points out a last row or column that may be a spreadsheet's sums.
func (f *File) noteTotals() {
	for side, names := range [2][]string{f.RowNames, f.ColNames} {
		if len(names) > 1 && isOneOf(totalWords, names[len(names)-1]) {
			f.note("read the %s %q as costs; remove it if it holds sums", [2]string{"row", "column"}[side], names[len(names)-1])
		}
	}
}

// noteLookAlikes points out the first two names that may be one name, typed in two ways.
func (f *File) noteLookAlikes(names []string) {
	first := make(map[string]int32, len(names))
	for k, name := range names {
		key := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ". ")
		if other, seen := first[key]; seen {
			f.note("read %+q and %+q as two names; spell them alike if they are one", names[other], name)
			return
		}
		first[key] = int32(k)
	}
}

// TableFlags returns the flags that a table written from f needs to be read back, or "" if none.
func (f *File) TableFlags() string {
	misleads := func(name string) bool { return kindOf(name) != textCell }
	if !slices.ContainsFunc(f.RowNames, misleads) && !slices.ContainsFunc(f.ColNames, misleads) &&
		(f.RowNames != nil || len(f.ColNames) == 0 || !isOneOf(edgeWords, f.ColNames[0]) && !isOneOf(idWords, f.ColNames[0])) {
		return ""
	}
	given := map[bool]string{true: "yes", false: "no"}
	return "--input matrix --header " + given[f.ColNames != nil] + " --row-names " + given[f.RowNames != nil]
}
