// Package spell reads one cell of a table: a number as people write it, a rank, or a mark.
package spell

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/decimal"
)

// Plain reads a number as programs write it.
func Plain(text string) (cells.Cost, bool) {
	switch length, x, n, kind := decimal.Read(text, '.'); {
	case length == 0 && len(text) <= len("+infinity"):
		x, err := strconv.ParseFloat(text, 64) // inf or nan
		return cells.Cost{Float: x}, err == nil
	case length < len(text) || kind == decimal.None:
		return cells.Cost{}, false
	case kind == decimal.Int:
		return cells.Integer(n), true
	case kind == decimal.Huge:
		return cells.Cost{Float: x, Kind: cells.Huge}, true
	default:
		return cells.Cost{Float: x}, true
	}
}

// ToUTF8 reads the bytes of a text that are not UTF-8 as Windows-1252, and says whether there were any.
func ToUTF8(text string) (string, bool) {
	if utf8.ValidString(text) {
		return text, false
	}
	var mended strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		mended.WriteRune(r)
		text = text[size:]
	}
	return mended.String(), true
}

// markOf reads what stands in place of a number: a cell with no value, or a refusal.
func markOf(text string) (cells.Cost, bool) {
	switch strings.ToLower(text) {
	case "", "na", "n/a", "#n/a", "null":
		return cells.Cost{Kind: cells.Blank}, true
	case "x", "-", "–", "—":
		return cells.Cost{Kind: cells.Absent}, true
	}
	return cells.Cost{}, false
}

// The two ways to write a number, by its decimal mark.
const Point, Comma = 0, 1

var (
	spellings = [2]*regexp.Regexp{
		regexp.MustCompile(`^[-+]?([1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+)|\d*)(\.\d*)?([eE][-+]?\d+)?$`),
		regexp.MustCompile(`^[-+]?([1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)|\d*)(,\d*)?([eE][-+]?\d+)?$`),
	}
	toPlain = [2]*strings.Replacer{
		strings.NewReplacer(",", "", " ", "", "'", ""),
		strings.NewReplacer(".", "", " ", "", "'", "", ",", "."),
	}
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "−", "-")
)

// Number reads a number as a spreadsheet writes it, with that decimal mark.
func Number(text string, mark int) (cells.Cost, bool) {
	if mark == Point || strings.IndexByte(text, '.') < 0 {
		plain := text
		if mark == Comma {
			plain = strings.Replace(text, ",", ".", 1)
		}
		if cost, ok := Plain(plain); ok {
			return cost, true
		}
	}
	text, _ = ToUTF8(text)
	text = strings.TrimSpace(typography.Replace(text))
	switch none, isMark := markOf(text); {
	case isMark:
		return none, true
	case strings.EqualFold(text, "true") || strings.EqualFold(text, "false"):
		return cells.Truth(len(text) == len("true")), true
	case text == "∞":
		return cells.Cost{Float: math.Inf(1)}, true
	case text == "-∞":
		return cells.Cost{Float: math.Inf(-1)}, true
	}
	if !spellings[mark].MatchString(text) {
		return cells.Cost{}, false
	}
	return Plain(toPlain[mark].Replace(text))
}

// Kind is what a table's cell looks like.
type Kind uint8

// The kinds.
const (
	Mark Kind = iota // blank, or a mark for a forbidden pair
	Numeral
	Text
)

// KindOf takes either decimal mark.
func KindOf(text string) Kind {
	for mark := range spellings {
		if cost, ok := Number(text, mark); ok && cost.IsMark() {
			return Mark
		} else if ok {
			return Numeral
		}
	}
	// An amount with its unit must be refused as a cost, not taken for a name.
	if bare := strings.TrimFunc(text, isUnit); bare != text && strings.ContainsAny(bare, "0123456789") && KindOf(bare) == Numeral {
		return Numeral
	}
	return Text
}

func isUnit(r rune) bool { return r == '%' || unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) }
