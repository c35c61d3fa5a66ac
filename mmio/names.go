// This file keeps the names of rows and columns, and points out those that look like mistakes.

package mmio

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// keepName copies text as a name, in UTF-8. If there is no room for it, the builder's Err says so.
func (f *File) keepName(text string) string {
	name := strings.Clone(f.toUTF8(text))
	_ = f.builder.Hold(nameBytes + int64(len(name)))
	return name
}

// toUTF8 reads any bytes that are not UTF-8 as Windows-1252, and tells the user the first time.
func (f *File) toUTF8(text string) string {
	name, recoded := spell.ToUTF8(text)
	if recoded && !f.recoded {
		f.recoded = true
		f.note("some bytes are not UTF-8, and were read as Windows-1252, as in %q; "+
			"--encoding says what the text is", name)
	}
	return name
}

// noteTotals points out a last row or column that may be a spreadsheet's sums.
func (f *File) noteTotals() {
	noteLast := func(side string, list []string) {
		if len(list) > 1 && guess.IsTotal(list[len(list)-1]) {
			f.note("read the %s %q as costs; remove it if it holds sums", side, list[len(list)-1])
		}
	}
	noteLast("row", f.RowNames)
	noteLast("column", f.ColNames)
}

// settleRepeats deals with rows that have the same name. If Options.Repeats says to keep one of them, it drops the
// others' names and lines, and returns which rows are kept. Otherwise it points them out, and returns nil.
func (f *File) settleRepeats() (kept []bool) {
	rule := f.options.Repeats
	rowToKeep := map[string]int{} // by names.Key
	repeats := 0
	var message string
	for row, name := range f.RowNames {
		key := names.Key(name)
		earlier, seen := rowToKeep[key]
		isRepeat := seen && name != ""
		if !isRepeat || rule == "last" {
			rowToKeep[key] = row
		}
		if !isRepeat {
			continue
		}
		if repeats == 0 {
			message = fmt.Sprintf("%q is on lines %d and %d", f.RowNames[earlier], f.lines[earlier], f.lines[row])
		}
		repeats++
	}
	if repeats == 0 || f.options.Vector {
		return nil
	}

	if repeats > 1 {
		message += fmt.Sprintf(", and %d more lines repeat a name", repeats-1)
	}
	if rule != "first" && rule != "last" {
		f.note("%s; each is read as a row of its own, and --repeats first or last keeps one", message)
		return nil
	}
	f.note("%s; kept the %s", message, rule)
	return f.keepNamedRows(rowToKeep)
}

// keepNamedRows keeps the name and the line of each row that is its name's row to keep, or has no name.
func (f *File) keepNamedRows(rowToKeep map[string]int) (kept []bool) {
	kept = make([]bool, len(f.RowNames))
	count := 0
	for row, name := range f.RowNames {
		kept[row] = name == "" || rowToKeep[names.Key(name)] == row
		if kept[row] {
			f.lines[count] = f.lines[row]
			f.RowNames[count] = name
			count++
		}
	}
	f.lines = f.lines[:count]
	f.RowNames = f.RowNames[:count]
	return kept
}

// noteLookAlikes points out the first two names that may be one name, typed in two ways.
func (f *File) noteLookAlikes(list []string) {
	var seen names.Index
	for k, name := range list {
		key := lookAlikeKey(name)
		other, found := seen.Find(key, func(other int) bool { return lookAlikeKey(list[other]) == key })
		if found {
			f.note("read %+q and %+q as two names; spell them alike if they are one", list[other], name)
			return
		}
		seen.Add(key, k)
	}
}

// lookAlikeKey ignores case, the width of letters, and full stops and spaces at the end.
func lookAlikeKey(name string) string {
	return strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ". ")
}

// TableFlags returns the flags that a table written from f needs to be read back, or "" if none.
func (f *File) TableFlags() string {
	if !guess.MisleadAsNames(f.RowNames, f.ColNames) {
		return ""
	}
	return "--input matrix --header " + yesOrNo(f.ColNames != nil) + " --row-names " + yesOrNo(f.RowNames != nil)
}

func yesOrNo(is bool) string {
	if is {
		return "yes"
	}
	return "no"
}
