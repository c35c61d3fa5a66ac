package metric

// This file has the arcsine of Haversine. Stored results are checked against costs that came from math.Asin on amd64,
// so it rounds exactly as that does. But math.Asin may change, and it rounds otherwise where Go fuses a multiplication
// with an addition. Here a conversion of each product to float64 forbids that. The vector kernel takes the same steps.

import "math"

const (
	// steepSine is the sine above which an angle is found from its complement, whose tangent is the smaller.
	steepSine = 0.7
	// maxDirectTangent is the greatest tangent for which the rational function is accurate.
	maxDirectTangent = 0.66
)

// arcsine returns the angle, in radians, of a sine from 0 to 1.
func arcsine(sine float64) float64 {
	cosine := math.Sqrt(1 - float64(sine*sine))
	if sine > steepSine {
		return math.Pi/2 - arctangent(cosine/sine)
	}
	return arctangent(sine / cosine)
}

// arctangent returns the angle of a tangent from 0 to a little over 1.
func arctangent(tangent float64) float64 {
	if tangent > maxDirectTangent {
		// Turn the angle back by π/4. What float64 loses of that constant is too little to change the rounded sum.
		return math.Pi/4 + rationalArctangent((tangent-1)/(tangent+1))
	}
	return rationalArctangent(tangent)
}

// rationalArctangent returns the angle of a tangent t within ±maxDirectTangent, as t + t³ P(t²) / Q(t²). The
// polynomials are those of Moshier's Cephes library. Horner's rule is written out, because a loop is much slower.
func rationalArctangent(tangent float64) float64 {
	square := float64(tangent * tangent)

	p := -0.8750608600031904
	p = float64(p*square) - 16.157537187333652
	p = float64(p*square) - 75.00855792314705
	p = float64(p*square) - 122.88666844901361
	p = float64(p*square) - 64.85021904942025

	q := square + 24.858464901423062
	q = float64(q*square) + 165.02700983169885
	q = float64(q*square) + 432.88106049129027
	q = float64(q*square) + 485.3903996359137
	q = float64(q*square) + 194.5506571482614

	correction := square * p / q
	return tangent + float64(tangent*correction)
}
