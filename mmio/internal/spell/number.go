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

// Plain reads a number as programs write it, with nothing before or after it.
func Plain(text string) (cells.Cost, bool) {
	length, x, n, kind := decimal.Read(text, '.')
	switch {
	case length == 0 && len(text) <= len("+infinity"):
		x, err := strconv.ParseFloat(text, 64) // It may be "inf" or "nan".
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

// DecimalMark is what stands before a number's fraction.
type DecimalMark int

// The decimal marks.
const (
	Point DecimalMark = iota
	Comma
)

// Byte is the mark as it is written.
func (m DecimalMark) Byte() byte {
	if m == Comma {
		return ','
	}
	return '.'
}

// Other is the mark that this is not.
func (m DecimalMark) Other() DecimalMark {
	if m == Comma {
		return Point
	}
	return Comma
}

var (
	// spellings match a number whose digits may be in groups of three. The groups are parted by the other mark, by
	// spaces or by apostrophes.
	spellings = [...]*regexp.Regexp{
		Point: regexp.MustCompile(`^[-+]?([1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+)|\d*)(\.\d*)?([eE][-+]?\d+)?$`),
		Comma: regexp.MustCompile(`^[-+]?([1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)|\d*)(,\d*)?([eE][-+]?\d+)?$`),
	}
	// toPlain rewrites such a number for Plain.
	toPlain = [...]*strings.Replacer{
		Point: strings.NewReplacer(",", "", " ", "", "'", ""),
		Comma: strings.NewReplacer(".", "", " ", "", "'", "", ",", "."),
	}
	// typography turns a typesetter's spaces, apostrophe and minus sign into ASCII.
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "−", "-")
)

// Number reads a number as a spreadsheet writes it, with that decimal mark. It also reads a mark, true and false.
func Number(text string, mark DecimalMark) (cells.Cost, bool) {
	// Most numbers are plain but for their mark, and need no pattern.
	if mark == Point || !strings.Contains(text, ".") {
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
	if cost, isMark := markOf(text); isMark {
		return cost, true
	}
	switch {
	case strings.EqualFold(text, "true"):
		return cells.Truth(true), true
	case strings.EqualFold(text, "false"):
		return cells.Truth(false), true
	case text == "∞":
		return cells.Cost{Float: math.Inf(1)}, true
	case text == "-∞":
		return cells.Cost{Float: math.Inf(-1)}, true
	case spellings[mark].MatchString(text):
		return Plain(toPlain[mark].Replace(text))
	}
	return cells.Cost{}, false
}

// Kind is what a table's cell looks like.
type Kind uint8

// The kinds.
const (
	Mark Kind = iota // blank, or a mark for a forbidden pair
	Numeral
	Text
)

// KindOf says what a cell looks like, with either decimal mark.
func KindOf(text string) Kind {
	for _, mark := range [...]DecimalMark{Point, Comma} {
		cost, ok := Number(text, mark)
		if ok && cost.IsMark() {
			return Mark
		}
		if ok {
			return Numeral
		}
	}
	// An amount with its unit, such as $5, must be refused as a cost, and not taken for a name.
	bare := strings.TrimFunc(text, isUnit)
	if bare != text && strings.ContainsAny(bare, "0123456789") && KindOf(bare) == Numeral {
		return Numeral
	}
	return Text
}

// isUnit reports whether a letter is a percent sign, a currency's symbol, or a space beside one.
func isUnit(r rune) bool { return r == '%' || unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) }
