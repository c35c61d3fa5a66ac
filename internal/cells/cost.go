package cells

// ExactIntegers is the size below which float64 holds every integer exactly.
const ExactIntegers = 1 << 53

// IsFinite reports whether x is neither an infinity nor NaN. For those, x-x is NaN, so one test finds all three.
func IsFinite(x float64) bool { return x-x == 0 }

// Cost is a cost as it was written.
type Cost struct {
	// Float is the value, which may have been rounded.
	Float float64
	// Int is the exact value of an Int or a Bool.
	Int  int64
	Kind Kind
}

// Kind says how a cost was written.
type Kind uint8

// The kinds.
const (
	Float  Kind = iota // with a decimal mark or an exponent, or as an infinity or NaN
	Int                // as an integer that int64 holds
	Huge               // as an integer past int64
	Absent             // as a mark for a forbidden pair, such as "x"
	Blank              // not at all
	Bool               // as true or false
)

// IsMark reports whether no number was written.
func (c Cost) IsMark() bool { return c.Kind == Absent || c.Kind == Blank }

// Integer is the Cost of an integer.
func Integer(n int64) Cost { return Cost{Float: float64(n), Int: n, Kind: Int} }

// Truth is the Cost of true or false.
func Truth(is bool) Cost {
	if is {
		return Cost{Float: 1, Int: 1, Kind: Bool}
	}
	return Cost{Kind: Bool}
}
