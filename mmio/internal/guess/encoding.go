package guess

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/wlynxg/chardet"
	"golang.org/x/text/encoding/htmlindex"
)

// sureEncoding is the confidence from which the detector is believed. Western text stays far under it
// for the encodings below, even when it has only a few names.
const sureEncoding = 0.7

// detected gives the WHATWG label for each of the detector's answers that is believed. The Latin code pages are not
// among them, as it cannot tell those apart.
var detected = map[string]string{
	"windows-1251": "windows-1251",
	"koi8-r":       "koi8-r",
	"ibm866":       "ibm866",
	"shift_jis":    "shift_jis",
	"cp932":        "shift_jis",
	"euc-jp":       "euc-jp",
	"gb2312":       "gbk",
	"big5":         "big5",
	"euc-kr":       "euc-kr",
	"cp949":        "euc-kr",
	"iso-8859-7":   "windows-1253",
	"windows-1253": "windows-1253",
	"windows-1255": "windows-1255",
	"tis-620":      "windows-874",
}

// Encoding returns the WHATWG label of a text's start, or "" if it is UTF-8 but for a few stray bytes.
// If it is not sure, the label is Windows-1252's.
func Encoding(head []byte) (label string, sure bool) {
	if isMostlyUTF8(head) {
		return "", true
	}
	found := chardet.Detect(head)
	label = detected[strings.ToLower(found.Encoding)]
	if label != "" && found.Confidence >= sureEncoding && hasForeignWords(head) && decodesCleanly(head, label) {
		return label, true
	}
	return "windows-1252", false
}

// isMostlyUTF8 reports whether a text has at least as many letters of several bytes as bytes that are not UTF-8.
func isMostlyUTF8(head []byte) bool {
	// A long head may have been cut from its text in the middle of a letter. A short one is the whole text.
	const shortBytes = 1 << 10
	mayBeCut := len(head) >= shortBytes

	letters, strays := 0, 0
	rest := head
	for len(rest) > 0 {
		if mayBeCut && !utf8.FullRune(rest) {
			break
		}
		r, size := utf8.DecodeRune(rest)
		if size > 1 {
			letters++
		} else if r == utf8.RuneError {
			strays++
		}
		rest = rest[size:]
	}
	return strays <= letters
}

// decodesCleanly reports whether a text is valid in an encoding, but for one letter, as the last may be cut.
func decodesCleanly(head []byte, label string) bool {
	encoding, _ := htmlindex.Get(label) // All the labels in detected are known.
	text, err := encoding.NewDecoder().Bytes(head)
	return err == nil && bytes.Count(text, []byte("\uFFFD")) <= 1
}

// hasForeignWords reports whether a text has three bytes in a row that are not ASCII, which Western text hardly has.
func hasForeignWords(text []byte) bool {
	for k := 2; k < len(text); k++ {
		if min(text[k-2], text[k-1], text[k]) >= utf8.RuneSelf {
			return true
		}
	}
	return false
}
