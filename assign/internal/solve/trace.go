package solve

import (
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/assign/internal/plan"
)

// Trace lists the methods that gave an answer, or handed prices on to one that did, in the order that they began.
// It has a fixed size, so that keeping it allocates nothing, and it can be a map's key.
type Trace struct {
	methods [16]plan.Method
	length  uint8
}

// add appends a method, if it has a name and there is room.
func (t *Trace) add(method plan.Method, name string) {
	if name != "" && int(t.length) < len(t.methods) {
		t.methods[t.length] = method
		t.length++
	}
}

// Methods is the list.
func (t *Trace) Methods() []plan.Method { return t.methods[:t.length] }

// lastEngine is the position of the last engine, or -1.
func (t *Trace) lastEngine() int {
	for k, method := range slices.Backward(t.Methods()) {
		if floatTable[method].kind != indirect {
			return k
		}
	}
	return -1
}

// Engine is the name of the last engine, or "" if none ran.
func (t *Trace) Engine() string {
	if k := t.lastEngine(); k >= 0 {
		return Name(t.methods[k])
	}
	return ""
}

// ReplaceEngine puts another method in the place of the last engine.
func (t *Trace) ReplaceEngine(method plan.Method) {
	if k := t.lastEngine(); k >= 0 {
		t.methods[k] = method
	}
}

// String lists the names, with commas. It allocates only if there are several.
func (t Trace) String() string {
	if t.length == 1 {
		return Name(t.methods[0])
	}
	var names []string
	for _, method := range t.Methods() {
		names = append(names, Name(method))
	}
	return strings.Join(names, ", ")
}

// Name is a method's word in a result's stats, or "" if it is not listed there.
func Name(method plan.Method) string { return floatTable[method].name }
