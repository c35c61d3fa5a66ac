package assign

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
)

// numbering follows one side of a live problem, whose rows or columns are each known in three ways:
//
//   - the caller knows one by its number, which it keeps for life, and which is never used again;
//   - the engine keeps it in a slot, which is used again once it has been removed;
//   - an answer gives its position among those that are live, in the order of their numbers.
type numbering struct {
	// numbers, slots and limits go by position.
	numbers []int
	slots   []int32
	limits  []lineLimits
	// numberOf goes by slot.
	numberOf   []int
	emptySlots []int32
	nextNumber int
}

func (n *numbering) clone() numbering {
	return numbering{
		numbers:    slices.Clone(n.numbers),
		slots:      slices.Clone(n.slots),
		limits:     slices.Clone(n.limits),
		numberOf:   slices.Clone(n.numberOf),
		emptySlots: slices.Clone(n.emptySlots),
		nextNumber: n.nextNumber,
	}
}

// add gives the next number a slot: an empty one, or else the first that has never been used.
func (n *numbering) add(limits lineLimits) (slot int32) {
	if last := len(n.emptySlots) - 1; last >= 0 {
		slot = n.emptySlots[last]
		n.emptySlots = n.emptySlots[:last]
	} else {
		slot = int32(len(n.numberOf))
		n.numberOf = append(n.numberOf, 0)
	}
	n.numbers = append(n.numbers, n.nextNumber)
	n.slots = append(n.slots, slot)
	n.limits = append(n.limits, limits)
	n.numberOf[slot] = n.nextNumber
	n.nextNumber++
	return slot
}

// find returns a live number's position. side is only for the error's words.
func (n *numbering) find(side, number int) (position int, err error) {
	position, found := n.positionOf(number)
	switch {
	case found:
		return position, nil
	case number >= 0 && number < n.nextNumber:
		return 0, fmt.Errorf("%s %d has been removed", costs.SideNames[side], number)
	}
	return 0, fmt.Errorf("there is no %s %d", costs.SideNames[side], number)
}

func (n *numbering) remove(position int) {
	n.emptySlots = append(n.emptySlots, n.slots[position])
	n.numbers = slices.Delete(n.numbers, position, position+1)
	n.slots = slices.Delete(n.slots, position, position+1)
	n.limits = slices.Delete(n.limits, position, position+1)
}

// positionOf returns a number's position, and reports whether it is live.
func (n *numbering) positionOf(number int) (position int, isLive bool) {
	return slices.BinarySearch(n.numbers, number)
}

// toNumbers replaces each position in a list by its number.
func (n *numbering) toNumbers(positions []int) {
	for k, position := range positions {
		positions[k] = n.numbers[position]
	}
}

// byNumber spreads out values that go by position. A number that has been removed gets 0.
func byNumber[T any](values []T, n *numbering) []T {
	spread := make([]T, n.nextNumber)
	for position, value := range values {
		spread[n.numbers[position]] = value
	}
	return spread
}
