// This file turns a text of any encoding into UTF-8.

package mmio

import (
	"bufio"
	"io"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/kmd-solver/kmd/mmio/internal/guess"
)

// The byte-order marks.
const (
	bomUTF8         = "\uFEFF"
	bomLittleEndian = "\xff\xfe"
	bomBigEndian    = "\xfe\xff"
)

// decode returns a stream's text as UTF-8, but for stray bytes. A byte-order mark comes before Options.Encoding,
// and that before a guess.
func (f *File) decode(raw *bufio.Reader) *bufio.Reader {
	start, _ := raw.Peek(len(bomUTF8))
	if startsWith(start, bomUTF8) || startsWith(start, bomLittleEndian) || startsWith(start, bomBigEndian) {
		return DecodeText(raw)
	}
	if !isAuto(f.options.Encoding) {
		return decodeFrom(f.options.Encoding, raw)
	}

	text := DecodeText(raw)
	head, _ := text.Peek(sniffBytes)
	label, sure := guess.Encoding(head)
	switch {
	case label == "":
		return text
	case sure:
		f.note("read the text as %s; --encoding says if it is another", label)
	default:
		f.note("the text is not UTF-8, so it was read as Windows-1252; " +
			"if names come out wrong, give --encoding, such as windows-1251, shift_jis, gbk or euc-kr")
	}
	return decodeFrom(label, text)
}

// decodeFrom converts from the encoding with that WHATWG label, which must be a known one.
func decodeFrom(label string, text io.Reader) *bufio.Reader {
	encoding, _ := htmlindex.Get(label)
	return bufio.NewReaderSize(encoding.NewDecoder().Reader(text), sniffBytes)
}

// DecodeText returns a stream's text without a byte-order mark, and as UTF-8 if it was UTF-16.
func DecodeText(raw io.Reader) *bufio.Reader {
	const headBytes = 4
	r := bufio.NewReaderSize(raw, sniffBytes)
	head, _ := r.Peek(headBytes)

	// Without a mark, UTF-16 shows by the zero byte in its first letter, if that is ASCII.
	looksBigEndian := len(head) == headBytes && head[0] == 0 && head[1] != 0
	looksLittleEndian := len(head) == headBytes && head[0] != 0 && head[1] == 0
	switch {
	case startsWith(head, bomUTF8):
		_, _ = r.Discard(len(bomUTF8)) // It cannot fail, as the bytes are in the buffer.
	case startsWith(head, bomBigEndian) || looksBigEndian:
		return decodeUTF16(unicode.BigEndian, r)
	case startsWith(head, bomLittleEndian) || looksLittleEndian:
		return decodeUTF16(unicode.LittleEndian, r)
	}
	return r
}

func decodeUTF16(order unicode.Endianness, text io.Reader) *bufio.Reader {
	decoder := unicode.UTF16(order, unicode.UseBOM).NewDecoder()
	return bufio.NewReaderSize(transform.NewReader(text, decoder), sniffBytes)
}
