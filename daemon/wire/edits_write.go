package wire

import (
	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file writes the edits of a live problem.

// AppendEdits writes the body that Decoder.Edits reads.
func AppendEdits(to []byte, edits []assign.Edit) []byte {
	return EditRequest{Edits: edits}.AppendJSON(to)
}

// AppendJSON writes the body that Decoder.EditRequest reads.
func (r EditRequest) AppendJSON(to []byte) []byte {
	to = append(to, `{"edits":`...)
	to = jsontape.AppendArray(to, r.Edits, appendEdit)
	if r.Changes {
		to = append(member(to, "changes"), "true"...)
	}
	return append(to, '}')
}

func appendEdit(to []byte, edit assign.Edit) []byte {
	to = append(to, `{"op":`...)
	to = jsontape.AppendString(to, string(edit.Op))
	for _, key := range keysToWrite(&edit) {
		switch key {
		case "row":
			to = appendInt(member(to, key), edit.Row)
		case "col":
			to = appendInt(member(to, key), edit.Col)
		case "cost":
			to = appendFloat(member(to, key), edit.Cost)
		case "costs":
			// An edit with both costs and entries is written with both, so that its reader refuses it.
			if edit.Entries == nil || edit.Costs != nil {
				to = jsontape.AppendArray(member(to, key), edit.Costs, appendFloat)
			}
		}
	}
	if edit.Entries != nil {
		to = jsontape.AppendArray(member(to, "entries"), edit.Entries, appendEntry)
	}
	if edit.Min != nil {
		to = appendInt(member(to, "min"), *edit.Min)
	}
	if edit.Max != nil {
		to = appendInt(member(to, "max"), *edit.Max)
	}
	return append(to, '}')
}

// keysToWrite leaves out the unused side of a SetLimits. One that has none keeps both, so that its reader refuses it.
func keysToWrite(edit *assign.Edit) []string {
	switch {
	case edit.Op == assign.SetLimits && edit.Col == unused:
		return []string{"row"}
	case edit.Op == assign.SetLimits && edit.Row == unused:
		return []string{"col"}
	}
	return editKeys[edit.Op]
}

func appendEntry(to []byte, entry assign.Entry) []byte {
	to = appendInt(append(to, '['), entry.Number)
	to = appendFloat(append(to, ','), entry.Cost)
	return append(to, ']')
}
