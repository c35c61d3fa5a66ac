package mmio

import (
	"fmt"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"

	"golang.org/x/text/unicode/norm"
)

// keepName copies text as a name, in UTF-8. If there is no room for it, the builder's Err says so.
func (f *File) keepName(text string) string {
	name := strings.Clone(f.toUTF8(text))
	_ = f.builder.Hold(nameBytes + int64(len(name)))
	return name
}

func (f *File) toUTF8(text string) string {
	name, recoded := spell.ToUTF8(text)
	if recoded && !f.recoded {
		f.recoded = true
		f.note("some bytes are not UTF-8, and were read as Windows-1252, as in %q; --encoding says what the text is", name)
	}
	return name
}

// noteTotals points out a last row or column that may be a spreadsheet's sums.
func (f *File) noteTotals() {
	for side, names := range [2][]string{f.RowNames, f.ColNames} {
		if len(names) > 1 && guess.IsTotal(names[len(names)-1]) {
			f.note("read the %s %q as costs; remove it if it holds sums", [2]string{"row", "column"}[side], names[len(names)-1])
		}
	}
}

// settleRepeats keeps one of the rows that have the same name, if it was asked to, and returns which
// are kept. Otherwise it points them out, and returns nil.
func (f *File) settleRepeats() (kept []bool) {
	rule, keeper, repeats, first := f.options.Repeats, map[string]int{}, 0, [2]int{}
	for row, name := range f.RowNames {
		before, seen := keeper[names.Key(name)]
		if seen = seen && name != ""; seen && repeats == 0 {
			first = [2]int{before, row}
		}
		if !seen || rule == "last" {
			keeper[names.Key(name)] = row
		}
		if seen {
			repeats++
		}
	}
	if repeats == 0 || f.options.Vector {
		return nil
	}
	twice := fmt.Sprintf("%q is on lines %d and %d", f.RowNames[first[0]], f.lines[first[0]], f.lines[first[1]])
	if repeats > 1 {
		twice += fmt.Sprintf(", and %d more lines repeat a name", repeats-1)
	}
	if rule != "first" && rule != "last" {
		f.note("%s; each is read as a row of its own, and --repeats first or last keeps one", twice)
		return nil
	}
	f.note("%s; kept the %s", twice, rule)
	lines, rowNames := f.lines[:0], f.RowNames[:0]
	for row, name := range f.RowNames {
		if kept = append(kept, name == "" || keeper[names.Key(name)] == row); kept[row] {
			lines, rowNames = append(lines, f.lines[row]), append(rowNames, name)
		}
	}
	f.lines, f.RowNames = lines, rowNames
	return kept
}

// noteLookAlikes points out the first two names that may be one name, typed in two ways.
func (f *File) noteLookAlikes(list []string) {
	var seen names.Index
	for k, name := range list {
		key := lookAlikeKey(name)
		if other, found := seen.Find(key, func(other int) bool { return lookAlikeKey(list[other]) == key }); found {
			f.note("read %+q and %+q as two names; spell them alike if they are one", list[other], name)
			return
		}
		seen.Add(key, k)
	}
}

func lookAlikeKey(name string) string {
	return strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ". ")
}

// TableFlags returns the flags that a table written from f needs to be read back, or "" if none.
func (f *File) TableFlags() string {
	if !guess.MisleadAsNames(f.RowNames, f.ColNames) {
		return ""
	}
	given := map[bool]string{true: "yes", false: "no"}
	return "--input matrix --header " + given[f.ColNames != nil] + " --row-names " + given[f.RowNames != nil]
}
