//go:build race

package assign

const raceDetector = true
