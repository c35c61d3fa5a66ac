package mmio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// Options settle what a file does not say about itself. The zero value works it out.
type Options struct {
	// Format is one of Formats, or "" or "auto" to recognise it by content.
	Format string
	// Maximize makes a pair that is marked as forbidden -Inf, not +Inf.
	Maximize bool
	// Minimize keeps it +Inf, though the options in a JSON file say maximize.
	Minimize bool
	// Header and RowNames are "yes" or "no": whether a table's first row and column are names.
	Header, RowNames string
	// Decimal is "point" or "comma".
	Decimal string
	// Delimiter is "comma", "semicolon", "tab", "space" or "bar".
	Delimiter string
	// NameColumn and SkipColumns say which of a table's columns name the rows, and which hold no costs:
	// headings, or numbers from 1, with commas between them.
	NameColumn, SkipColumns string
	// RankCosts are the costs of a first choice, a second and so on, with commas between them.
	RankCosts string
	// Values says what the words in a table's cells cost, such as "yes=0,maybe=1,no=x", where x forbids.
	Values string
	// PairColumns makes a table a list of pairs. It has the columns of the row, of the column and perhaps of the cost:
	// headings, or numbers from 1, with commas between them.
	PairColumns string
	// ForbidColumn is the column in a list of pairs whose cell forbids its pair, unless it is blank, 0, no or false.
	ForbidColumn string
	// Repeats is "keep", "first" or "last": what to do with a table's rows that have the same name.
	Repeats string
	// Encoding is the text's, by its WHATWG label.
	Encoding string
	// MissingCost, if set, is the cost of a blank cell or a null, which is otherwise forbidden.
	MissingCost *float64
	// Vector lets a 1-D array be read, as a matrix of one column, and takes no table for a list of pairs or choices.
	Vector bool
	// Scratch, if set, is a folder in which large dense input is unpacked, in place of memory.
	Scratch string
	// MaxBytes limits the memory that input may take as it is read: costs, pairs and names together.
	// The default is half of the machine's, of the cgroup's or of GOMEMLIMIT, whichever is least.
	MaxBytes int64
}

// Formats lists the formats that can be read.
func Formats() []string {
	return []string{
		"npy", "kmx", "npz", "csv", "tsv", "xlsx", "matrix", "edges", "choices", "json", "mtx", "dimacs",
		"orlib", "orlib-sparse", "preflib",
	}
}

// Check reports an option whose value is not one that it can have.
func (o *Options) Check() error {
	err := cmp.Or(
		checkChoice("input", o.Format, Formats()...),
		checkChoice("header", o.Header, "yes", "no"),
		checkChoice("row-names", o.RowNames, "yes", "no"),
		checkChoice("decimal", o.Decimal, "point", "comma"),
		checkChoice("delimiter", o.Delimiter, "comma", "semicolon", "tab", "space", "bar"),
		checkChoice("repeats", o.Repeats, "keep", "first", "last"),
	)
	if err != nil {
		return err
	}
	if _, err := htmlindex.Get(o.Encoding); err != nil && !isAuto(o.Encoding) {
		return fmt.Errorf("--encoding is %q, but must be a WHATWG label, "+
			"such as utf-8, windows-1251, shift_jis, gbk or euc-kr", o.Encoding)
	}
	_, errRanks := parseRankCosts(o.RankCosts)
	_, errValues := spell.ParseScale(o.Values)
	return cmp.Or(errRanks, errValues, o.checkTableFlags())
}

// tableFlag names a flag that has been given and is only for a table of costs, or is "".
func (o *Options) tableFlag() string {
	switch {
	case o.PairColumns != "":
		return "--pair-columns"
	case o.ForbidColumn != "":
		return "--forbid-column"
	case o.Values != "":
		return "--values"
	}
	return ""
}

// checkTableFlags reports an option that has no meaning beside Values, PairColumns or ForbidColumn.
func (o *Options) checkTableFlags() error {
	flag := o.tableFlag()
	isPairs := o.PairColumns != "" || o.ForbidColumn != ""
	switch {
	case flag == "":
		return nil
	case o.Vector:
		return guess.UsageError(flag + " is for a table of costs, and not for points")
	case o.RankCosts != "":
		return fmt.Errorf("%s is for a table of costs, and --rank-costs for one of choices", flag)
	case !isAuto(o.Format) && !slices.Contains([]string{"csv", "tsv", "xlsx", "matrix", "edges"}, o.Format):
		return fmt.Errorf("%s is for a table of costs, and --input is %s", flag, o.Format)
	case isPairs && o.Format == "matrix":
		return fmt.Errorf("%s is for a list of pairs, and --input is matrix", flag)
	case isPairs && (!isAuto(o.RowNames) || !isAuto(o.Repeats)):
		return fmt.Errorf("%s is for a list of pairs, "+
			"and --row-names and --repeats for a table with a line for each row", flag)
	case o.PairColumns == "":
		return nil
	case o.NameColumn != "" || o.SkipColumns != "":
		return errors.New("--pair-columns names all that is read, so it takes no --name-column or --skip-columns")
	case !strings.Contains(strings.Trim(o.PairColumns, ", "), ","):
		return fmt.Errorf("--pair-columns is %.40q, but must be ROW,COL or ROW,COL,COST", o.PairColumns)
	}
	return nil
}

func checkChoice(flag, value string, allowed ...string) error {
	if isAuto(value) || slices.Contains(allowed, value) {
		return nil
	}
	return fmt.Errorf("--%s is %q, but must be auto, %s", flag, value, strings.Join(allowed, ", "))
}

// isAuto reports whether an option is left to be worked out from the content.
func isAuto(value string) bool { return value == "" || value == "auto" }
