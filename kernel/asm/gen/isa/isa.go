// Package isa is what a kernel may ask of an instruction set. Packages x86 and neon implement it.
//
// A method emits an instruction or a few. Its destination comes first, as in an assignment: Sub(z, x, y) is z = x − y.
// Registers are virtual, so a kernel takes a new one for each role, and the back end allocates them.
package isa

import "iter"

// Machine emits code for one instruction set.
type Machine interface {
	// Name ends the name of each function.
	Name() string
	// Lanes is the number of float64 in a vector.
	Lanes() int
	// Chains is how many vectors a running minimum is spread over, so that a step need not wait for the last one.
	Chains() int

	Functions
	Integers
	Moves
	Arithmetic
	Masks
	Idioms
}

// Functions opens and closes functions, and directs their flow.
type Functions interface {
	// Declare defines constants. It is called between functions.
	Declare(constants ...Constant)
	// Begin opens a function, which has no stack check and keeps none of its pointers.
	Begin(name, signature string)
	// Argument returns a new register with an integer or pointer parameter.
	Argument(name string) Integer
	// FloatArgument returns a new register with a float64 parameter in every lane.
	FloatArgument(name string) Vector
	// Return returns the first lane of each vector, as the function's results.
	Return(results ...Vector)
	ReturnInteger(result Integer)

	// Loop emits body for index = 0, step, ... while it is under count, which is positive.
	Loop(label string, count Integer, step int, body func(index Integer))
	Label(label string)
	Jump(label string)
	JumpIfAtLeast(x, y Integer, label string)
	JumpIfNegative(x Integer, label string)
	// JumpIfFloatAtLeast compares the first lanes, which must not be NaN.
	JumpIfFloatAtLeast(x, y Vector, label string)
	// JumpUnless tests a parameter of type bool.
	JumpUnless(parameter, label string)
}

// Integers computes counts and addresses.
type Integers interface {
	NewInteger() Integer
	// Number returns a new register with that value.
	Number(value int) Integer
	Copy(to, from Integer)
	Increment(x Integer)
	// Advance adds a positive constant to x.
	Advance(x Integer, by int)
	AddInteger(x, by Integer)
	MulInteger(x, by Integer)
	// Times sets to = x × factor, for a factor under 128.
	Times(to, x Integer, factor int)
	// Clamp lowers x to most.
	Clamp(x, most Integer)
	Address(to Integer, of Memory)
	LoadInt32(to Integer, from Memory)
	StoreInt32(to Memory, x Integer)
	StoreInt64(to Memory, x Integer)
}

// Moves carries vectors between memory and registers.
type Moves interface {
	NewVector() Vector
	// Load returns a new register with a copy of a vector.
	Load(from Operand) Vector
	// Widen returns a new register with a vector's worth of elements, as float64.
	Widen(e Element, from Memory) Vector
	// Broadcast loads one float64 into every lane.
	Broadcast(to Vector, from Memory)
	// BroadcastInteger puts x in every lane, as a float64.
	BroadcastInteger(to Vector, x Integer)
	// Low32 returns the low 32 bits of the first lane.
	Low32(x Vector) Integer
	Store(to Memory, x Vector)
	// StoreFirst stores the first lane alone.
	StoreFirst(to Memory, x Vector)
	// Prefetch starts to bring a cache line into the second-level cache. It never faults.
	Prefetch(line Memory)
}

// Arithmetic works on each lane. Every operation rounds once.
type Arithmetic interface {
	Add(to, x Vector, y Operand)
	Sub(to, x Vector, y Operand)
	Mul(to, x Vector, y Operand)
	Div(to, x Vector, y Operand)
	Sqrt(to Vector, x Operand)
	Abs(to, x Vector)
	// AddProduct adds x × y to total, and SubProduct subtracts it.
	AddProduct(total, x Vector, y Operand)
	SubProduct(total, x Vector, y Operand)
	// ProductMinus returns x × factor − y. It may overwrite x.
	ProductMinus(x, factor Vector, y Operand) Vector

	// Min is x if x < y, and otherwise y. So it is y if either is NaN, or if both are zeros. Max is its mirror image.
	Min(to, x Vector, y Operand)
	Max(to, x Vector, y Operand)
	// QuickMin is Min, but y must not be NaN, x must not be a signalling NaN, and of +0 and −0 it may give either.
	// On NEON it is one instruction, where Min is two.
	QuickMin(to, x Vector, y Operand)
	QuickMax(to, x Vector, y Operand)
}

// Masks chooses between lanes without a branch. A lane of a mask has all its bits set, or none.
// AVX-512 has masks of another kind, so kernels that use these are not emitted for it.
type Masks interface {
	Greater(mask, x Vector, y Operand)
	// Signs returns a mask of the lanes whose sign bit is set. It is good only for Select.
	Signs(x Memory) Vector
	Select(to, mask, ifSet, ifClear Vector)
	And(to, x Vector, y Operand)
	Or(to, x Vector, y Operand)
	Xor(to, x Vector, y Operand)
	JumpIfNone(mask Vector, label string)
}

// Operation is a method of Arithmetic that combines two vectors.
type Operation func(to, x Vector, y Operand)

// Cells are a Block of a row. A cell's value is sign × cost − price.
type Cells struct {
	// Costs emits the load of each vector in turn, and yields it with its offset in columns.
	Costs iter.Seq2[int, Vector]
	Sign  Vector
	// Price addresses the prices from that offset on.
	Price func(offset int) Memory
}

// Idioms are the steps that each instruction set takes in a way of its own.
type Idioms interface {
	// Fold combines all of x's lanes, and leaves the result in every lane.
	Fold(x Vector, combine Operation)
	// Transpose takes a square of Lanes vectors, which it may overwrite. The result emits the square's k-th column.
	Transpose(square []Vector) (column func(k int) Vector)
	// FindMinima emits scan, a loop that lowers the vectors of least from +Inf with the operation that it is given.
	// The minima are those that Min gives. The scan may run twice, so its other results must not mind that.
	FindMinima(least []Vector, scan func(label string, lower Operation))
	// NoteNaN makes a lane of poison NaN if that of x is. Poison starts at zero, and a sum of its lanes is NaN for no
	// other reason.
	NoteNaN(poison, x, zero Vector)
	// AtMost returns a bit for each cell, which is set if its value is at most limit.
	AtMost(cells Cells, limit Vector) Integer
	// AnyUnder returns 32 bits, of which some are set if any value is NaN or under limit. JumpIfAny tests them.
	AnyUnder(cells Cells, limit Vector) Integer
	JumpIfAny(bits Integer, label string)
	// Counter prepares to count. The result adds 1 to the int64 in each lane of count where x < y.
	Counter() (countIfLess func(count, x Vector, y Memory))
	// MinWhereEqual lowers least to candidate in the lanes where x = y, as QuickMin does.
	MinWhereEqual(least Vector, candidate Memory, x Vector, y Memory)
}
