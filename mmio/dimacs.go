package mmio

import (
	"cmp"
	"math"
	"strconv"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// readDIMACS reads an assignment problem. The nodes on n lines are the rows, and the others the
// columns, each in ascending order and named by its number.
func (f *File) readDIMACS(text *lines) error {
	const form = "p asn nodes arcs"
	if !text.nextWords('c') || len(text.words) != 4 || text.words[0] != "p" || text.words[1] != "asn" {
		return text.fail(-1, "expected %q, but found %.60q", form, text.text)
	}
	nodes, err := text.integer(2, "number of nodes", 0, 2*matrix.MaxSide)
	if err != nil {
		return err
	}
	arcs, err := text.integer(3, "number of arcs", 0, math.MaxInt32)
	if err != nil {
		return err
	}
	f.expectPairs(arcs)
	isRow := map[int]bool{}
	for text.expectWords(1); text.nextWords('c'); {
		if err := cmp.Or(f.readDIMACSLine(text, nodes, isRow), f.builder.Err()); err != nil {
			return err
		}
	}
	if found := len(f.builder.Costs); found != arcs || text.err() != nil {
		return text.fail(-1, "the file has %d arcs, but declares %d", found, arcs)
	}
	if err := cells.CheckShape(int64(len(isRow)), int64(nodes-len(isRow)), int64(arcs)); err != nil {
		return err
	}
	if err := f.builder.Hold(nameBytes * int64(nodes)); err != nil {
		return err
	}
	position := make([]int32, nodes+1)
	for node := 1; node <= nodes; node++ {
		names := &f.ColNames
		if isRow[node] {
			names = &f.RowNames
		}
		position[node], *names = int32(len(*names)), append(*names, strconv.Itoa(node))
	}
	f.builder.Renumber(position, position)
	f.Matrix, err = f.builder.Sparse(len(f.RowNames), len(f.ColNames))
	return err
}

func (f *File) readDIMACSLine(text *lines, nodes int, isRow map[int]bool) error {
	if text.words[0] == "n" && len(text.words) == 2 && len(f.builder.Costs) == 0 {
		node, err := text.integer(1, "node", 1, nodes)
		isRow[node] = true
		return cmp.Or(err, f.builder.Hold(cells.MapEntryBytes))
	}
	if text.words[0] != "a" || len(text.words) != 4 {
		return text.fail(-1, `expected "n node" before the arcs, or "a source target cost", but found %.60q`, text.text)
	}
	source, target, err := text.pair(1, nodes, nodes)
	if err != nil {
		return err
	}
	if !isRow[source+1] || isRow[target+1] {
		return text.fail(-1, "the arc from %d to %d does not go from a node on an n line to one that is not", source+1, target+1)
	}
	cost, err := text.cost(3)
	f.builder.StartLine(text.number)
	f.builder.AddPair(source+1, target+1, cost)
	return err
}
