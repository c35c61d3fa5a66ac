//go:build arm64 && noasm

package kernels

// WhyNoNEON says why an arm64 build lacks the table neon. It is empty in every other build.
const WhyNoNEON = "built with -tags noasm"
