package mmio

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

// plainNumber reads a number as programs write it.
func plainNumber(text string) (cells.Cost, bool) {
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

// toUTF8 reads text that is not UTF-8 as Windows-1252, and says whether it did.
func toUTF8(text string) (string, bool) {
	if utf8.ValidString(text) {
		return text, false
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(text) // every byte has a meaning
	return decoded, true
}

func isForbiddenMark(text string) bool {
	switch strings.ToLower(text) {
	case "", "x", "-", "–", "—", "na", "n/a", "#n/a", "null":
		return true
	}
	return false
}

// The two ways to write a number, by its decimal mark.
const decimalPoint, decimalComma = 0, 1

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

// spelledNumber reads a number as a spreadsheet writes it, with that decimal mark.
func spelledNumber(text string, mark int) (cells.Cost, bool) {
	if mark == decimalPoint || strings.IndexByte(text, '.') < 0 {
		plain := text
		if mark == decimalComma {
			plain = strings.Replace(text, ",", ".", 1)
		}
		if cost, ok := plainNumber(plain); ok {
			return cost, true
		}
	}
	text, _ = toUTF8(text)
	text = strings.TrimSpace(typography.Replace(text))
	switch {
	case isForbiddenMark(text):
		return cells.Cost{Kind: cells.Absent}, true
	case strings.EqualFold(text, "true") || strings.EqualFold(text, "false"):
		return cells.Truth(len(text) == len("true")), true
	case text == "∞":
		return cells.Cost{Float: math.Inf(1)}, true
	case text == "-∞":
		return cells.Cost{Float: math.Inf(-1)}, true
	case !spellings[mark].MatchString(text):
		return cells.Cost{}, false
	}
	return plainNumber(toPlain[mark].Replace(text))
}

// cellKind is what a table's cell looks like.
type cellKind uint8

const (
	markCell cellKind = iota // blank, or a mark for a forbidden pair
	numberCell
	textCell
)

func kindOf(text string) cellKind {
	for mark := range spellings {
		if cost, ok := spelledNumber(text, mark); ok && cost.Kind == cells.Absent {
			return markCell
		} else if ok {
			return numberCell
		}
	}
	// An amount with its unit must be refused as a cost, not taken for a name.
	if bare := strings.TrimFunc(text, isUnit); bare != text && strings.ContainsAny(bare, "0123456789") && kindOf(bare) == numberCell {
		return numberCell
	}
	return textCell
}

func isUnit(r rune) bool { return r == '%' || unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) }
