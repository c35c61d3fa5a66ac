package workbook

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/kmd-solver/kmd/internal/cells"
)

// Kind is what a cell holds.
type Kind uint8

// The kinds.
const (
	Text     Kind = iota // also truths and errors, such as TRUE and #N/A
	Number               // in any format but those below
	Date                 // with or without a time of day
	Clock                // in a format such as h:mm, which people use both for a time of day and for a length of time
	Duration             // in a format such as [h]:mm, which can only be a length of time
)

// Cell is a cell's value. The zero Cell is an empty one.
type Cell struct {
	Kind Kind
	// Text is the value as a name. It has one spelling, whichever program wrote the file.
	Text string
	// Value is a Number's, or the minutes of a Clock or a Duration.
	Value cells.Cost
}

const (
	millisecondsPerDay = 24 * 60 * 60 * 1000
	// lastDay is 31 December 9999. A spreadsheet shows no date after it.
	lastDay = 2958465
	// A Clock of firstDateDay days or more is a date of which only the time is shown.
	firstDateDay = 10000
	// maxDurationDays is what a time.Duration can hold.
	maxDurationDays = 100000
)

var lineBreaks = strings.NewReplacer("\r\n", "; ", "\n", "; ", "\r", "; ")

func textCell(text string) Cell { return Cell{Text: lineBreaks.Replace(strings.TrimSpace(text))} }

// storedCell reads a cell from its type, its style and its value, as the file spells them.
func (b *Book) storedCell(cellType, style, value string) (Cell, error) {
	if value == "" {
		return Cell{}, nil
	}
	switch cellType {
	case "s": // the number of a shared text
		at, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || at < 0 || at >= len(b.sharedTexts) {
			return Cell{}, fmt.Errorf("there is no shared text %.20q", value)
		}
		return textCell(b.sharedTexts[at]), nil
	case "b": // a boolean
		return textCell(strings.ToUpper(strconv.FormatBool(isTrue(value)))), nil
	case "d": // a date
		return isoCell(value), nil
	case "", "n": // a number
		return b.numericCell(style, strings.TrimSpace(value))
	}
	return textCell(value), nil
}

// numericCell reads a stored number. In the style of a date or a time, it is a number of days.
func (b *Book) numericCell(style, value string) (Cell, error) {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return Cell{}, fmt.Errorf("%.40q is stored as a number, but is not one", value)
	}
	kind := Number
	if style != "" {
		at, err := strconv.Atoi(style)
		if err == nil && at >= 0 && at < len(b.styleKinds) {
			kind = b.styleKinds[at]
		}
	}
	isDate := kind == Date || kind == Clock && x >= firstDateDay
	switch {
	case isDate && x <= lastDay:
		if date, err := excelize.ExcelDateToTime(x, b.from1904); err == nil {
			return dateCell(date), nil
		}
	case math.Abs(x) < maxDurationDays && kind != Number:
		return timeCell(kind, time.Duration(math.Round(x*millisecondsPerDay))*time.Millisecond), nil
	case math.Abs(x) >= cells.ExactIntegers:
		// Some programs write integers that float64 would round.
		if n, err := strconv.ParseInt(value, 10, 64); err == nil {
			return Cell{Kind: Number, Text: value, Value: cells.Integer(n)}, nil
		}
	}
	return NumberCell(x), nil
}

// NumberCell is the cell of a number. A workbook does not tell 4 from 4.0, so both are the integer.
func NumberCell(x float64) Cell {
	if x == math.Trunc(x) && math.Abs(x) < cells.ExactIntegers {
		return Cell{Kind: Number, Text: strconv.FormatInt(int64(x), 10), Value: cells.Integer(int64(x))}
	}
	return Cell{Kind: Number, Text: strconv.FormatFloat(x, 'g', -1, 64), Value: cells.Cost{Float: x}}
}

// dateCell spells a date as in ISO 8601, without seconds or a time of day that are zero.
func dateCell(date time.Time) Cell {
	text := date.Round(time.Second).Format(time.DateTime)
	return Cell{Kind: Date, Text: strings.TrimSuffix(strings.TrimSuffix(text, ":00"), " 00:00")}
}

// timeCell spells a length of time as hh:mm, with seconds if it has any.
func timeCell(kind Kind, length time.Duration) Cell {
	seconds := int64(length.Abs().Round(time.Second).Seconds())
	text := strings.TrimSuffix(fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60), ":00")
	if length < 0 {
		text = "-" + text
	}
	return Cell{Kind: kind, Text: text, Value: NumberCell(length.Minutes()).Value}
}

// isoCell reads a date or a time that is stored as in ISO 8601, and not as a number of days.
func isoCell(value string) Cell {
	value = strings.TrimSuffix(value, "Z")
	for _, layout := range []string{"2006-01-02T15:04:05", time.DateOnly} {
		if date, err := time.Parse(layout, value); err == nil {
			return dateCell(date)
		}
	}
	if clock, err := time.Parse(time.TimeOnly, value); err == nil {
		return timeCell(Clock, clock.Sub(clock.Truncate(24*time.Hour)))
	}
	return textCell(value)
}
