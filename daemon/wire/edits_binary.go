package wire

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file reads the binary form of a body of edits, which is little-endian. docs/http.md is the specification.
//
// The text of a row's costs takes longer to write and read than the edit takes. So a header and the usual JSON are
// followed by costs as f64, and an edit that has cost_count in place of costs takes the next so many of them.

const (
	editsMagic   = "KMDE"
	editsVersion = 1

	editsVersionAt   = 4 // u32
	editsJSONBytesAt = 8 // u64
	editsHeaderSize  = 16
)

// splitEdits returns a body's JSON, and the costs that follow it if the body is binary.
func (d *Decoder) splitEdits(body []byte) (text []byte, rawCosts []float64, _ error) {
	if !bytes.HasPrefix(body, []byte(editsMagic)) {
		return body, nil, nil
	}
	errCutShort := errors.New("the binary edits are cut short")
	if len(body) < editsHeaderSize {
		return nil, nil, errCutShort
	}
	if version := little.Uint32(body[editsVersionAt:]); version != editsVersion {
		const format = "the binary edits have version %d, and this kmd reads only %d"
		return nil, nil, fmt.Errorf(format, version, editsVersion)
	}

	jsonBytes := little.Uint64(body[editsJSONBytesAt:])
	rest := body[editsHeaderSize:]
	if jsonBytes > uint64(len(rest)) {
		return nil, nil, errCutShort
	}
	words := rest[jsonBytes:]
	if len(words)%wordBytes != 0 {
		return nil, nil, errCutShort
	}
	d.rawCosts = readFloatWords(d.rawCosts, words)
	return rest[:jsonBytes], d.rawCosts, nil
}

// takeRawCosts returns the next so many of the body's costs.
func (r *editReader) takeRawCosts(count jsontape.Value) ([]float64, error) {
	n, err := cells.Index(count, len(r.rawCosts)+1)
	if err != nil {
		return nil, fmt.Errorf("%w, the number of binary costs that the body has left", err)
	}
	costs := r.rawCosts[:n:n]
	r.rawCosts = r.rawCosts[n:]
	return costs, nil
}
