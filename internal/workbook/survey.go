package workbook

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// survey is what must be known of a sheet before its first row is read, though the file says it later or not at all.
type survey struct {
	// height counts the rows that have a value, and width the columns up to the last that has one.
	height, width int
	// merges are in the order of their top lines.
	merges     []merge
	hiddenCols []columnRange
}

// columnRange is some neighbouring columns. Its bounds count from 1, and are within it.
type columnRange struct{ first, last int }

// merge is a block of cells that are shown as one. Its bounds count from 1, and are within it.
type merge struct {
	top, bottom, left, right int
	// value is that of its top left cell, once that has been read.
	value Cell
}

// survey scans a sheet's tags, without decoding them.
func (b *Book) survey(part string) (survey, error) {
	const bytesPerBlock = 256 // for a merge or a range of hidden columns
	var s survey
	col := 0
	rowCounted := false
	err := b.scanTags(part, func(tag []byte) error {
		switch string(tagName(tag)) {
		case "row":
			col = 0
			rowCounted = false
		case "c":
			col = cmp.Or(columnOf(tagAttribute(tag, "r")), col+1)
		case "v", "is":
			s.width = max(s.width, col)
			if !rowCounted {
				s.height++
				rowCounted = true
			}
		case "col":
			s.addColumns(tag)
		case "mergeCell":
			if err := s.addMerge(tagAttribute(tag, "ref")); err != nil {
				return err
			}
		}
		if int64(len(s.merges)+len(s.hiddenCols))*bytesPerBlock > b.maxBytes {
			return b.tooLarge("the sheet's merged cells and hidden columns")
		}
		return nil
	})
	slices.SortStableFunc(s.merges, func(a, b merge) int { return a.top - b.top })
	return s, err
}

func (s *survey) addColumns(tag []byte) {
	first, errFirst := strconv.Atoi(tagAttribute(tag, "min"))
	last, errLast := strconv.Atoi(tagAttribute(tag, "max"))
	if errFirst == nil && errLast == nil && isTrue(tagAttribute(tag, "hidden")) {
		s.hiddenCols = append(s.hiddenCols, columnRange{first: first, last: last})
	}
}

// addMerge takes a range such as B2:D2.
func (s *survey) addMerge(cells string) error {
	first, last, isRange := strings.Cut(cells, ":")
	if !isRange {
		return nil
	}
	left, top, errFirst := excelize.CellNameToCoordinates(first)
	right, bottom, errLast := excelize.CellNameToCoordinates(last)
	if errFirst != nil || errLast != nil || left > right || top > bottom {
		return damaged(fmt.Errorf("%.40q is not a range of cells to merge", cells))
	}
	s.merges = append(s.merges, merge{top: top, bottom: bottom, left: left, right: right})
	return nil
}

// tagName is an element's name, without the prefix of its namespace.
func tagName(tag []byte) []byte {
	name := tag[:bytes.IndexAny(tag, " \t\r\n/><")]
	return name[bytes.IndexByte(name, ':')+1:]
}

// tagAttribute returns an attribute's value as it is written, or "".
func tagAttribute(tag []byte, name string) string {
	for {
		before, after, _ := bytes.Cut(tag, []byte("="))
		after = bytes.TrimSpace(after)
		if len(after) == 0 {
			return ""
		}
		value, rest, _ := bytes.Cut(after[1:], after[:1])
		before = bytes.TrimSpace(before)
		if string(before[bytes.LastIndexAny(before, " \t\r\n")+1:]) == name {
			return string(value)
		}
		tag = rest
	}
}

// columnOf is the column of a cell such as B7, from 1, or 0 if it has none. Past the last column it stops counting.
func columnOf(cell string) int {
	col := 0
	for _, letter := range strings.ToUpper(cell) {
		if letter < 'A' || letter > 'Z' || col > excelize.MaxColumns {
			break
		}
		col = 26*col + int(letter-'A') + 1
	}
	return col
}
