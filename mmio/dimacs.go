package mmio

import (
	"math"
	"strconv"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// readDIMACS reads an assignment problem in the DIMACS format. The nodes on "n" lines are the rows, and the others
// the columns, each in ascending order and named by its number.
func (f *File) readDIMACS(text *lines) error {
	nodes, arcs, err := readDIMACSProblemLine(text)
	if err != nil {
		return err
	}

	f.expectPairs(arcs)
	text.expectWords(1)
	isRow := map[int]bool{}
	for text.nextWords(dimacsComment) {
		if err := f.readDIMACSLine(text, nodes, isRow); err != nil {
			return err
		}
		if err := f.builder.Err(); err != nil {
			return err
		}
	}
	found := len(f.builder.Costs)
	if found != arcs || text.err() != nil {
		return text.fail(wholeLine, "the file has %d arcs, but declares %d", found, arcs)
	}

	if err := cells.CheckShape(int64(len(isRow)), int64(nodes-len(isRow)), int64(arcs)); err != nil {
		return err
	}
	if err := f.nameNodes(nodes, isRow); err != nil {
		return err
	}
	f.Matrix, err = f.builder.Sparse(len(f.RowNames), len(f.ColNames))
	return err
}

// dimacsComment starts a line that is a comment.
const dimacsComment = 'c'

// readDIMACSProblemLine reads the line that declares the problem's size.
func readDIMACSProblemLine(text *lines) (nodes, arcs int, err error) {
	found := text.nextWords(dimacsComment)
	if !found || len(text.words) != 4 || text.words[0] != "p" || text.words[1] != "asn" {
		return 0, 0, text.fail(wholeLine, "expected %q, but found %.60q", "p asn nodes arcs", text.text)
	}
	nodes, err = text.integer(2, "number of nodes", 0, 2*matrix.MaxSide)
	if err != nil {
		return 0, 0, err
	}
	arcs, err = text.integer(3, "number of arcs", 0, math.MaxInt32)
	return nodes, arcs, err
}

// readDIMACSLine reads a node's line or an arc's. Until nameNodes has run, a pair is held by its nodes' numbers.
func (f *File) readDIMACSLine(text *lines, nodes int, isRow map[int]bool) error {
	beforeArcs := len(f.builder.Costs) == 0
	if text.words[0] == "n" && len(text.words) == 2 && beforeArcs {
		node, err := text.integer(1, "node", 1, nodes)
		if err != nil {
			return err
		}
		isRow[node] = true
		return f.builder.Hold(cells.MapEntryBytes)
	}

	if text.words[0] != "a" || len(text.words) != 4 {
		return text.fail(wholeLine,
			`expected "n node" before the arcs, or "a source target cost", but found %.60q`, text.text)
	}
	row, col, err := text.pair(1, nodes, nodes)
	if err != nil {
		return err
	}
	source, target := row+1, col+1
	if !isRow[source] || isRow[target] {
		return text.fail(wholeLine,
			"the arc from %d to %d does not go from a node on an n line to one that is not", source, target)
	}
	cost, err := text.cost(3)
	f.builder.StartLine(text.number)
	f.builder.AddPair(source, target, cost)
	return err
}

// nameNodes makes each node a row or a column, and renumbers the pairs to match.
func (f *File) nameNodes(nodes int, isRow map[int]bool) error {
	if err := f.builder.Hold(nameBytes * int64(nodes)); err != nil {
		return err
	}
	position := make([]int32, nodes+1)
	for node := 1; node <= nodes; node++ {
		side := &f.ColNames
		if isRow[node] {
			side = &f.RowNames
		}
		position[node] = int32(len(*side))
		*side = append(*side, strconv.Itoa(node))
	}
	f.builder.Renumber(position, position)
	return nil
}
