package mmio

import (
	"io"
	"unicode/utf8"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// recodingCopies is how many times a text is held while it is turned into UTF-8.
const recodingCopies = 4

// readJSON reads an object like that of a request to the daemon, or a bare array of rows.
func (f *File) readJSON(r io.Reader) error {
	root, err := f.parseJSON(r)
	if err != nil {
		return err
	}
	var members cells.JSONMatrix
	if root.Kind() == jsontape.Array {
		_, err = members.Take("costs", root)
	} else {
		err = f.takeMembers(root, &members)
	}
	if err != nil {
		return err
	}
	f.RowNames = members.Names[0]
	f.ColNames = members.Names[1]
	f.Matrix, err = members.Build(&f.builder)
	return err
}

// parseJSON reads and parses all of a stream, within the limit on memory.
func (f *File) parseJSON(r io.Reader) (jsontape.Value, error) {
	// A scratch file would not help: the parsed tape is larger than the text, and is in memory.
	f.options.Scratch = ""
	text, err := f.readAll(r)
	if err != nil {
		return jsontape.Value{}, err
	}

	textBytes := int64(len(text))
	isUTF8 := utf8.Valid(text)
	if !isUTF8 {
		textBytes *= recodingCopies
	}
	if err := f.builder.Hold(textBytes + jsontape.TapeBytes(text)); err != nil {
		return jsontape.Value{}, err
	}
	if !isUTF8 {
		f.note("some bytes are not UTF-8, and were read as Windows-1252; --encoding says what the text is")
		recoded, _ := spell.ToUTF8(string(text))
		text = []byte(recoded)
	}

	root, err := new(jsontape.Parser).Parse(text)
	if err != nil {
		return jsontape.Value{}, err
	}
	// The tape does not refer to the text, whose memory can go to the matrix.
	f.buffers = nil
	f.builder.Release(textBytes)
	return root, nil
}

// takeMembers gives members those of an object that describe the matrix, and keeps the others as the Settings.
func (f *File) takeMembers(object jsontape.Value, members *cells.JSONMatrix) error {
	var settings []byte
	err := object.Members(func(key string, value jsontape.Value) error {
		taken, err := members.Take(key, value)
		if taken {
			return err
		}
		f.applySetting(key, value)
		settings = append(settings, ',')
		settings = jsontape.AppendString(settings, key)
		settings = append(settings, ':')
		settings = value.Append(settings)
		return nil
	})
	if settings != nil {
		settings[0] = '{' // It replaces the comma before the first member.
		f.Settings = append(settings, '}')
	}
	return err
}

// applySetting heeds the two solver options that change what a null stands for. The caller's Options come first.
func (f *File) applySetting(key string, value jsontape.Value) {
	switch key {
	case "missing_cost":
		missing, isNumber := value.Number()
		if isNumber && f.builder.Missing == nil {
			f.builder.Missing = &missing
		}
	case "maximize":
		if value.Kind() == jsontape.True && !f.options.Minimize {
			f.builder.Maximize = true
		}
	}
}
