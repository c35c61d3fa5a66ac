//go:build arm64 && !go1.27 && !noasm

package kernels

// WhyNoNEON says why an arm64 build lacks the table neon. It is empty in every other build.
const WhyNoNEON = "built with a Go older than 1.27"
