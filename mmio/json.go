package mmio

import (
	"bytes"
	"io"
	"unicode/utf8"

	"github.com/kmd-solver/kmd/mmio/internal/spell"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// recodingCopies is how many times a text is held while it is turned into UTF-8.
const recodingCopies = 4

// readJSON reads a request's object, or a bare array of rows.
func (f *File) readJSON(r io.Reader) error {
	f.options.Scratch = "" // the tape is larger than the text, and is in memory
	text, err := f.slurp(r)
	if err != nil {
		return err
	}
	textBytes := int64(len(text))
	isUTF8 := utf8.Valid(text)
	if !isUTF8 {
		textBytes *= recodingCopies
	}
	if err := f.builder.Hold(textBytes + jsontape.TapeBytes(text)); err != nil {
		return err
	}
	if !isUTF8 {
		f.note("some bytes are not UTF-8, and were read as Windows-1252; --encoding says what the text is")
		recoded, _ := spell.ToUTF8(string(text))
		text = []byte(recoded)
	}
	root, err := new(jsontape.Parser).Parse(text)
	if err != nil {
		return err
	}
	// The tape does not refer to the text, whose memory can go to the matrix.
	f.buffers = nil
	f.builder.Release(textBytes)
	var parts cells.JSONMatrix
	var settings [][]byte
	if root.Kind() == jsontape.Array {
		_, err = parts.Take("costs", root)
	} else {
		err = root.Members(func(key string, value jsontape.Value) error {
			taken, err := parts.Take(key, value)
			if !taken {
				settings = append(settings, value.Append(append(jsontape.AppendString(nil, key), ':')))
			}
			if missing, ok := value.Number(); ok && key == "missing_cost" && f.builder.Missing == nil {
				f.builder.Missing = &missing
			}
			f.builder.Maximize = f.builder.Maximize || key == "maximize" && value.Kind() == jsontape.True && !f.options.Minimize
			return err
		})
	}
	if err != nil {
		return err
	}
	if settings != nil {
		f.Settings = append(append([]byte("{"), bytes.Join(settings, []byte(","))...), '}')
	}
	f.RowNames, f.ColNames = parts.Names[0], parts.Names[1]
	f.Matrix, err = parts.Build(&f.builder)
	return err
}
