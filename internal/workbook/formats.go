package workbook

import (
	"strings"

	"github.com/xuri/nfp"
)

// readStyles finds what each style's number format makes of a number. Nothing else tells a date from a cost.
func (b *Book) readStyles(part string) error {
	if part == "" {
		return nil
	}
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Styles []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := b.decode(part, &styles); err != nil {
		return err
	}
	custom := map[int]Kind{}
	for _, format := range styles.Formats {
		custom[format.ID] = kindOfFormat(format.Code)
	}
	for _, style := range styles.Styles {
		kind, isCustom := custom[style.Format]
		if !isCustom {
			kind = kindOfBuiltIn(style.Format)
		}
		b.styleKinds = append(b.styleKinds, kind)
	}
	return nil
}

// kindOfBuiltIn follows the table of formats in ECMA-376, part 1, section 18.8.30.
func kindOfBuiltIn(id int) Kind {
	within := func(first, last int) bool { return first <= id && id <= last }
	switch {
	case within(45, 47), within(78, 80):
		return Duration
	case within(18, 21), within(32, 33), within(75, 76):
		return Clock
	case within(14, 22), within(27, 36), within(50, 58), within(71, 81):
		return Date
	}
	return Number
}

// kindOfFormat reads a format such as "d mmm", "h:mm" or "[h]:mm:ss".
func kindOfFormat(code string) Kind {
	parser := nfp.NumberFormatParser()
	sections := parser.Parse(code)
	if len(sections) == 0 || strings.EqualFold(code, "standard") { // which is General, in several languages
		return Number
	}
	letters := ""
	for _, token := range sections[0].Items {
		switch token.TType {
		case nfp.TokenTypeZeroPlaceHolder, nfp.TokenTypeHashPlaceHolder:
			if letters == "" {
				return Number // any letters that follow are a unit that lacks its quotes, as in "0 days"
			}
		case nfp.TokenTypeElapsedDateTimes:
			return Duration
		case nfp.TokenTypeDateTimes:
			letters += strings.ToLower(token.TValue)
		}
	}
	switch {
	case strings.ContainsAny(letters, "yd"), strings.Contains(letters, "mmm"):
		return Date
	case strings.Contains(letters, "h"):
		return Clock
	case strings.Contains(letters, "s"):
		return Duration
	case strings.Contains(letters, "m"): // with no hours or seconds beside it, it is the month
		return Date
	}
	return Number
}
