// This file converts the elements of a numpy array to one of the four types that are solved.

package mmio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/x448/float16"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/matrix"
)

// values returns the elements. They stay in place if they are of a type that is solved, and are otherwise converted.
func (f *File) values(a array) (matrix.Values, error) {
	switch a.kind {
	case kindBytes, kindUnicode:
		return matrix.Values{}, errors.New("the array holds text, not numbers; save array.astype(float)")
	case kindBool:
		return convert(f, a, func(element []byte) (int32, bool) { return int32(min(element[0], 1)), true })
	case kindFloat:
		return f.floatValues(a)
	}
	return f.integerValues(a)
}

func (f *File) floatValues(a array) (matrix.Values, error) {
	switch a.size {
	case longDoubleBytes:
		if a.mayBeQuads() {
			return matrix.Values{}, errors.New("the array's long doubles look like the 128-bit floats of arm64, " +
				"which kmd does not read; save array.astype(float)")
		}
		f.note("rounded the array's long doubles to float64")
		return convert(f, a, func(element []byte) (float64, bool) { return longDouble(element, a.bigEndian) })
	case 8:
		return convert(f, a, func(element []byte) (float64, bool) {
			return math.Float64frombits(a.bits(element)), true
		})
	case 4:
		return convert(f, a, func(element []byte) (float32, bool) {
			return math.Float32frombits(uint32(a.bits(element))), true
		})
	}
	return convert(f, a, func(element []byte) (float32, bool) {
		return float16.Frombits(uint16(a.bits(element))).Float32(), true
	})
}

func (f *File) integerValues(a array) (matrix.Values, error) {
	needsInt64 := a.size == 8 || a.size == 4 && a.kind == kindUnsigned
	if needsInt64 {
		return convert(f, a, func(element []byte) (int64, bool) {
			n := int64(a.bits(element))
			return n, a.kind == kindSigned || n >= 0
		})
	}
	// Shifting a short integer to the top of an int32 and back extends its sign.
	signShift := 0
	if a.kind == kindSigned {
		signShift = 32 - 8*a.size
	}
	return convert(f, a, func(element []byte) (int32, bool) {
		return int32(a.bits(element)) << signShift >> signShift, true
	})
}

// convert returns an array's elements as E. Unless they can be used in place, it calls read for each, which also
// says whether the element fits.
func convert[E matrix.Element](f *File, a array, read func(element []byte) (E, bool)) (matrix.Values, error) {
	size := int(unsafe.Sizeof(E(0)))
	isNative := size == a.size && !a.bigEndian && a.kind != kindUnsigned
	if isNative && isAligned(a.data, size) {
		return matrix.ValuesOf(cells.As[E](a.data)), nil
	}

	count := len(a.data) / a.size
	if f.options.Scratch == "" {
		if err := f.builder.Hold(int64(count * size)); err != nil {
			return matrix.Values{}, err
		}
	}
	buffer := f.newBuffer()
	if err := buffer.Grow(count * size); err != nil {
		return matrix.Values{}, err
	}
	elements := cells.As[E](buffer.Data)[:count]
	for k := range elements {
		element, fits := read(a.data[k*a.size:][:a.size])
		if !fits {
			return matrix.Values{}, fmt.Errorf("element %d does not fit %v; save array.astype(float)",
				k, matrix.ValuesOf(elements).Type())
		}
		elements[k] = element
	}
	return matrix.ValuesOf(elements), nil
}

// bits reads an element of up to 8 bytes, in the array's byte order.
func (a *array) bits(element []byte) (bits uint64) {
	for k, b := range element {
		if a.bigEndian {
			bits = bits<<8 | uint64(b)
		} else {
			bits |= uint64(b) << (8 * k)
		}
	}
	return bits
}

// A long double is either x86's 80-bit float, padded to 16 bytes, or an IEEE quad of 128 bits. Both have a sign bit
// and 15 bits of exponent.
const (
	longDoubleBytes = 16
	longDoubleBias  = 16383
	// longDoubleMask selects the exponent. It is also the exponent of the infinities and of NaN.
	longDoubleMask = 0x7FFF
)

// mayBeQuads reports whether long doubles may be IEEE quads, which the header does not tell from x86's format.
// A quad keeps its exponent where x86 has padding, which may be zeros or stray bytes.
func (a *array) mayBeQuads() bool {
	// plausibleExponent is a little past the exponents of float64.
	const plausibleExponent = 1100
	// A quad is an ordinary x86 number by a chance of 1 in 30, so this many different ones are proof of x86.
	const convincing = 8

	anyQuadExponent := false
	allPlausibleQuads := true
	allZeroAsX86 := true
	allValidAsX86 := true
	x86Values := map[float64]bool{}
	for element := range slices.Chunk(a.data, longDoubleBytes) {
		exponent := int(binary.LittleEndian.Uint16(element[14:]) & longDoubleMask)
		if a.bigEndian {
			exponent = int(binary.BigEndian.Uint16(element) & longDoubleMask)
		}
		if exponent != 0 {
			anyQuadExponent = true
			distance := max(exponent-longDoubleBias, longDoubleBias-exponent)
			if exponent != longDoubleMask && distance >= plausibleExponent {
				allPlausibleQuads = false
			}
		}

		x, valid := longDouble(element, a.bigEndian)
		if !valid {
			allValidAsX86 = false
		}
		if x != 0 {
			allZeroAsX86 = false
			if len(x86Values) < convincing {
				x86Values[x] = true
			}
		}
	}
	provenX86 := allValidAsX86 && len(x86Values) >= convincing
	return anyQuadExponent && (allPlausibleQuads || allZeroAsX86) && !provenX86
}

// longDouble reads x86's format: a mantissa of 64 bits, whose leading one is stored, and then the exponent and sign.
// valid is false if the bytes are not such a number, or it overflows float64.
func longDouble(element []byte, bigEndian bool) (x float64, valid bool) {
	mantissa := binary.LittleEndian.Uint64(element)
	signAndExponent := binary.LittleEndian.Uint16(element[8:])
	if bigEndian {
		mantissa = binary.BigEndian.Uint64(element[8:])
		signAndExponent = binary.BigEndian.Uint16(element[6:])
	}
	exponent := int(signAndExponent & longDoubleMask)

	const fractionBits = 63
	x = math.Ldexp(float64(mantissa), exponent-longDoubleBias-fractionBits)
	isInfOrNaN := exponent == longDoubleMask
	hasFraction := mantissa<<1 != 0
	if isInfOrNaN && hasFraction {
		x = math.NaN()
	}

	// Other CPUs' long doubles lack the leading one, or have an exponent of 0 here.
	isNormal := mantissa>>fractionBits == 1 && exponent != 0
	overflows := math.IsInf(x, 0) && !isInfOrNaN
	isZero := mantissa == 0 && exponent == 0
	sign := float64(int16(signAndExponent))
	return math.Copysign(x, sign), isNormal && !overflows || isZero
}
