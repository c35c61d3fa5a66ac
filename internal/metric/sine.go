package metric

// This file has the sine and cosine of Haversine. Like arcsine, they round exactly as package math does on amd64,
// and they do so on every CPU. The method and the polynomials are those of Moshier's Cephes library.

import "math"

const radiansPerDegree = math.Pi / 180

// eighthTurn is π/4 as the sum of three parts, whose products with a small integer lose next to nothing.
var eighthTurn = [...]float64{7.85398125648498535156e-1, 3.77489470793079817668e-8, 2.69515142907905952645e-15}

// The coefficients of the series' tails, in the square of the angle, highest power first.
var (
	sineTail = []float64{
		1.58962301576546568060e-10, -2.50507477628578072866e-8, 2.75573136213857245213e-6,
		-1.98412698295895385996e-4, 8.33333333332211858878e-3, -1.66666666666666307295e-1,
	}
	cosineTail = []float64{
		-1.13585365213876817300e-11, 2.08757008419747316778e-9, -2.75573141792967388112e-7,
		2.48015872888517045348e-5, -1.38888888888730564116e-3, 4.16666666666665929218e-2,
	}
)

// sineAndCosine takes an angle within ±360 degrees.
func sineAndCosine(degrees float64) (sine, cosine float64) {
	// Take out the nearest number of quarter turns, which leaves an angle within ±π/4.
	angle := float64(math.Abs(degrees) * radiansPerDegree)
	quarterTurns := (int(angle*(4/math.Pi)) + 1) / 2
	for _, part := range eighthTurn {
		angle -= float64(float64(2*quarterTurns) * part)
	}

	square := float64(angle * angle)
	sine = angle + float64(angle*square*polynomial(sineTail, square))
	cosine = 1 - float64(square/2) + float64(square*square*polynomial(cosineTail, square))

	for range quarterTurns {
		sine, cosine = cosine, -sine
	}
	if math.Signbit(degrees) {
		sine = -sine
	}
	return sine, cosine
}

// polynomial evaluates a polynomial at x by Horner's rule.
func polynomial(coefficients []float64, x float64) float64 {
	value := coefficients[0]
	for _, coefficient := range coefficients[1:] {
		value = float64(value*x) + coefficient
	}
	return value
}
