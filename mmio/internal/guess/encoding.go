package guess

import (
	"strings"
	"unicode/utf8"

	"github.com/wlynxg/chardet"
	"golang.org/x/text/encoding/htmlindex"
)

// sureEncoding is the confidence from which the detector is believed. Western text stays far under it
// for the encodings below, even when it has only a few names.
const sureEncoding = 0.7

// detected gives the WHATWG label for each of the detector's names that is believed. It cannot tell the Latin code pages apart.
var detected = map[string]string{
	"windows-1251": "windows-1251", "koi8-r": "koi8-r", "ibm866": "ibm866", "shift_jis": "shift_jis", "cp932": "shift_jis", "euc-jp": "euc-jp",
	"gb2312": "gbk", "big5": "big5", "euc-kr": "euc-kr", "cp949": "euc-kr", "iso-8859-7": "windows-1253", "windows-1253": "windows-1253",
	"windows-1255": "windows-1255", "tis-620": "windows-874",
}

// Encoding returns the WHATWG label of a text's start, or "" if it is UTF-8 but for a few stray bytes.
// If it is not sure, the label is Windows-1252's.
func Encoding(head []byte) (label string, sure bool) {
	letters, strays := 0, 0
	for rest := head; utf8.FullRune(rest) || len(rest) > 0 && len(head) < 1<<10; {
		r, size := utf8.DecodeRune(rest)
		if rest = rest[size:]; size > 1 {
			letters++
		} else if r == utf8.RuneError {
			strays++
		}
	}
	if strays <= letters {
		return "", true
	}
	found := chardet.Detect(head)
	if label = detected[strings.ToLower(found.Encoding)]; label != "" && found.Confidence >= sureEncoding && hasWords(head) {
		encoding, _ := htmlindex.Get(label)
		if text, err := encoding.NewDecoder().Bytes(head); err == nil && strings.Count(string(text), "\uFFFD") <= 1 { // the last letter may be cut
			return label, true
		}
	}
	return "windows-1252", false
}

// hasWords reports three bytes in a row that are not ASCII, which Western text hardly has.
func hasWords(text []byte) bool {
	for k := 2; k < len(text); k++ {
		if text[k]&text[k-1]&text[k-2] >= utf8.RuneSelf {
			return true
		}
	}
	return false
}
