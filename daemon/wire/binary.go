package wire

import (
	"slices"

	"github.com/kmd-solver/kmd/assign"
)

// This file writes an answer's binary form, which is little-endian. docs/http.md is the specification.
//
// The header is followed by the pairs as two i64 each, their costs as f64, the unmatched rows and columns
// as i64, the row and column duals as f64, the other members as JSON, and spaces up to a whole word.
// Any amounts come last, as f64, or any broken pairs, so that all else is in the same place in every version.

const binaryMagic = "KMDR"

// The versions. Only a result with masses has the second, so that a reader which knows no masses refuses just those.
// Likewise only the changes of a live problem have the third.
const (
	versionOfPairs   = 1
	versionOfMasses  = 2
	versionOfChanges = 3
)

// The offsets of the header's fields. The status, a u8, comes between the version and the flags.
const (
	versionAt       = 4  // u16
	flagsAt         = 7  // u8
	sizeAt          = 8  // u64, the bytes of the whole answer
	totalAt         = 16 // f64
	objectiveAt     = 24 // f64
	pairsAt         = 32 // u32, a count like all that follow
	unmatchedRowsAt = 36
	unmatchedColsAt = 40
	rowDualsAt      = 44
	colDualsAt      = 48
	jsonBytesAt     = 52

	binaryHeaderSize = 56
)

// usualJSONBytes is room for the JSON of an answer that has only its statistics there.
const usualJSONBytes = 512

// The header's flags.
const (
	// flagDuals says that the result has duals.
	flagDuals = 1
	// flagExact says that the JSON has exact integers, which the floats may have rounded.
	flagExact = 2
	// flagAmounts says that the result ends with an amount for each pair.
	flagAmounts = 4
)

// statusFailed is the status of an answer that is an error, and statusCodes has those of results.
const statusFailed = 3

var statusCodes = map[assign.Status]byte{assign.Optimal: 0, assign.Infeasible: 1, assign.Approximate: 2}

// AppendBinary writes the answer in its binary form.
func (a *Answer) AppendBinary(to []byte) []byte {
	start := len(to)
	var amounts []float64
	if a.Error != nil {
		to = appendHeader(to, versionOfPairs, statusFailed, new(assign.Result))
	} else {
		to = appendHeader(to, a.version(), statusCodes[a.Result.Status], a.Result)
		to = appendArrays(to, a.Result)
		amounts = a.Result.Amounts
	}

	jsonStart := len(to)
	to = a.appendJSON(to, besideBinary)
	little.PutUint32(to[start+jsonBytesAt:], uint32(len(to)-jsonStart))

	for (len(to)-start)%wordBytes != 0 {
		to = append(to, ' ')
	}
	to = appendFloatWords(to, amounts...)
	to = appendPairWords(to, a.Broken)
	little.PutUint64(to[start+sizeAt:], uint64(len(to)-start))
	return to
}

func (a *Answer) version() uint16 {
	switch {
	case a.isOfChanges():
		return versionOfChanges
	case a.Result.Amounts != nil || isOfMasses(a.Result.Conflict):
		return versionOfMasses
	}
	return versionOfPairs
}

// appendHeader leaves the two sizes at 0, as they are known only at the end.
func appendHeader(to []byte, version uint16, status byte, r *assign.Result) []byte {
	var flags byte
	if hasDuals(r) {
		flags |= flagDuals
	}
	if r.Exact != nil {
		flags |= flagExact
	}
	if r.Amounts != nil {
		flags |= flagAmounts
	}

	to = append(to, binaryMagic...)
	to = little.AppendUint16(to, version)
	to = append(to, status, flags)
	to = little.AppendUint64(to, 0) // the answer's size
	to = appendFloatWords(to, r.Total, r.Objective)
	to = little.AppendUint32(to, uint32(len(r.Pairs)))
	to = little.AppendUint32(to, uint32(len(r.UnmatchedRows)))
	to = little.AppendUint32(to, uint32(len(r.UnmatchedCols)))
	to = little.AppendUint32(to, uint32(len(r.RowDuals)))
	to = little.AppendUint32(to, uint32(len(r.ColDuals)))
	return little.AppendUint32(to, 0) // the JSON's size
}

func appendArrays(to []byte, r *assign.Result) []byte {
	// Left to append, a large answer would be copied many times as it grew.
	words := 2*len(r.Pairs) + len(r.Costs) + len(r.UnmatchedRows) + len(r.UnmatchedCols) +
		len(r.RowDuals) + len(r.ColDuals) + len(r.Amounts)
	to = slices.Grow(to, words*wordBytes+usualJSONBytes)

	to = appendPairWords(to, r.Pairs)
	to = appendFloatWords(to, r.Costs...)
	to = appendIntWords(to, r.UnmatchedRows...)
	to = appendIntWords(to, r.UnmatchedCols...)
	to = appendFloatWords(to, r.RowDuals...)
	return appendFloatWords(to, r.ColDuals...)
}
