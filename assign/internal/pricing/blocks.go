package pricing

// This file lists all of a line's partners that are within a limit. Where costs tie that may be every one, so they
// are bits.

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// BlockSize is the number of partners that one block can hold.
const BlockSize = costs.MaskBits

// Block is a set of partners whose numbers are neighbours.
type Block struct {
	// Index is their numbers ÷ BlockSize, and Members has a bit for each remainder.
	Index   int32
	Members uint64
}

// First is the number of the partner that the lowest bit stands for.
func (b Block) First() int32 { return b.Index * BlockSize }

// FindBlock returns the one of a line's blocks that a partner would be in, or nil if there is none.
func FindBlock(blocks []Block, partner int32) *Block {
	index := partner / BlockSize
	// Where costs tie, a line has every block, and so each at its own index.
	if int(index) < len(blocks) && blocks[index].Index == index {
		return &blocks[index]
	}
	k, found := slices.BinarySearchFunc(blocks, index, func(b Block, index int32) int {
		return cmp.Compare(b.Index, index)
	})
	if !found {
		return nil
	}
	return &blocks[k]
}

// All appends, in order, the blocks of the partners whose value is at most limit.
func (r *Reader[W]) All(price []W, limit W, blocks []Block) []Block {
	var partners []int32
	switch p := &r.lines.problem; {
	case p.Clouds != nil:
		partners = r.search.Below(&r.lines.tree, p.Point(r.line), number.Floats(price), float64(limit)).Cols
	case p.Matrix.IsSparse():
		r.listStored(price, limit)
		partners = r.found.Cols
	default:
		r.scanner.Mark(price, limit)
		for index, members := range r.scanner.Masks {
			if members != 0 {
				blocks = append(blocks, Block{Index: int32(index), Members: members})
			}
		}
		return blocks
	}

	slices.Sort(partners)
	for k, partner := range partners {
		if k == 0 || partner/BlockSize != partners[k-1]/BlockSize {
			blocks = append(blocks, Block{Index: partner / BlockSize})
		}
		blocks[len(blocks)-1].Members |= 1 << (partner % BlockSize)
	}
	return blocks
}
