// This file reads the parts of a workbook, which are the XML files in its zip archive.

package workbook

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

const (
	// maxPartBytes is the most that a part may unpack to. It bounds the time, as no part is held in memory.
	maxPartBytes = 1 << 30
	// maxTagBytes and maxDepth bound the XML decoder's memory. A cell has at most 32,767 letters.
	maxTagBytes = 1 << 20
	maxDepth    = 1000
)

// partKey is the same for all the spellings of a part's name.
func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// openPart unpacks a part as it is read. The archive is in memory, so there is nothing to close.
func (b *Book) openPart(name string) (io.Reader, error) {
	part := b.parts[partKey(name)]
	if part == nil {
		return nil, damaged(fmt.Errorf("%s is missing", name))
	}
	if part.UncompressedSize64 > maxPartBytes {
		return nil, fmt.Errorf("unpacked, the workbook is over the limit of %d MiB; save the sheet as CSV", maxPartBytes>>20)
	}
	content, err := part.Open()
	if err != nil {
		return nil, damaged(fmt.Errorf("%s: %w", name, err))
	}
	return content, nil
}

// scanTags visits each opening tag of a part, from after its "<" up to the next "<". It is far quicker than decoding,
// and comes before it, so that nothing is decoded from a part whose checksum is wrong.
func (b *Book) scanTags(name string, visit func(tag []byte) error) error {
	content, err := b.openPart(name)
	if err != nil {
		return err
	}
	tags := bufio.NewReaderSize(content, maxTagBytes)
	if _, err := tags.ReadSlice('<'); err != nil {
		return damaged(fmt.Errorf("%s: %w", name, err))
	}
	depth := 0
	for depth <= maxDepth {
		tag, err := tags.ReadSlice('<')
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return damaged(fmt.Errorf("%s: %w", name, err))
		case tag[0] == '/':
			depth--
			continue
		case opensElement(tag):
			depth++
		}
		if err := visit(tag); err != nil {
			return err
		}
	}
	return damaged(fmt.Errorf("%s is nested over %d deep", name, maxDepth))
}

// opensElement is false for a declaration, a comment, and a tag that closes itself.
func opensElement(tag []byte) bool {
	return tag[0] != '?' && tag[0] != '!' && !bytes.Contains(tag, []byte("/>"))
}

// decode reads a part that is small enough to be held whole.
func (b *Book) decode(name string, into any) error {
	const bytesPerTag = 128
	room := b.maxBytes
	err := b.scanTags(name, func(tag []byte) error {
		room -= int64(len(tag)) + bytesPerTag
		if room < 0 {
			return b.tooLarge(name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	elements, err := b.openElements(name)
	if err != nil {
		return err
	}
	return elements.explain(elements.decoder.Decode(into))
}

// elements reads a part's XML as a stream.
type elements struct {
	decoder *xml.Decoder
	part    string
}

func (b *Book) openElements(name string) (*elements, error) {
	content, err := b.openPart(name)
	if err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(label string, text io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(label)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(text), nil
	}
	return &elements{decoder: decoder, part: name}, nil
}

// explain says which part an error is in. It leaves nil as it is.
func (e *elements) explain(err error) error {
	if err == nil {
		return nil
	}
	return damaged(fmt.Errorf("%s: %w", e.part, err))
}

// find enters the next element of that name, at any depth. It returns nil at the part's end.
func (e *elements) find(name string) (*xml.StartElement, error) {
	for {
		token, err := e.decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil, nil
		}
		if err != nil {
			return nil, e.explain(err)
		}
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == name {
			return &element, nil
		}
	}
}

// eachChild reads the rest of the element that was last entered. visit must read each child to its end.
func (e *elements) eachChild(visit func(child xml.StartElement) error) error {
	for {
		token, err := e.decoder.Token()
		switch token := token.(type) {
		case nil, xml.EndElement:
			return e.explain(err)
		case xml.StartElement:
			if err := visit(token); err != nil {
				return err
			}
		}
	}
}

func (e *elements) skip() error { return e.explain(e.decoder.Skip()) }

// text reads the rest of an element that holds only text.
func (e *elements) text() (string, error) {
	var text []byte
	for len(text) <= maxTagBytes {
		token, err := e.decoder.Token()
		switch token := token.(type) {
		case nil, xml.EndElement:
			return string(text), e.explain(err)
		case xml.StartElement:
			return "", e.explain(fmt.Errorf("a value has <%s> in it", token.Name.Local))
		case xml.CharData:
			text = append(text, token...)
		}
	}
	return "", e.explain(errLongText)
}

var errLongText = errors.New("a text is longer than a cell can hold")

// richText reads the rest of an element whose text may come in runs. It leaves out their fonts and phonetic guides.
func (e *elements) richText() (string, error) {
	var whole strings.Builder
	var visit func(child xml.StartElement) error
	visit = func(child xml.StartElement) error {
		switch {
		case whole.Len() > maxTagBytes:
			return e.explain(errLongText)
		case child.Name.Local == "r":
			return e.eachChild(visit)
		case child.Name.Local == "t":
			run, err := e.text()
			whole.WriteString(run)
			return err
		}
		return e.skip()
	}
	err := e.eachChild(visit)
	return unescape(whole.String()), err
}

// escapedLetter is how a workbook writes what XML cannot hold, such as _x000D_ for a carriage return.
var escapedLetter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedLetter.ReplaceAllStringFunc(text, func(escaped string) string {
		code, _ := strconv.ParseUint(escaped[2:6], 16, 16) // the pattern has checked it
		return string(rune(code))
	})
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

func isTrue(value string) bool { return value == "1" || value == "true" }
