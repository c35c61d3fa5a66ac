package jsontape

import (
	"encoding/json"
	"fmt"
	"testing"
)

// spellings lists every text of up to that many of the characters that numbers are written with.
func spellings(length int) []string {
	all := []string{""}
	for k := 0; len(all[k]) < length; k++ {
		for _, c := range "-+01.e" {
			all = append(all, all[k]+string(c))
		}
	}
	return all[1:]
}

func TestANumberIsTakenOnlyIfTheStandardAllowsIt(t *testing.T) {
	numbers := append(spellings(4),
		"-01.5", "-01e10", "1.5.3", "1e1.5", "1e1e1", "-0e+01", "-00.25", "-01.5E+3",
		"-0000000000000000000001", "0000000000000000000001", "-0.5E-03", "1.5e+-3",
		"0x10", "1_000", "1f", "1 2", "- 1", "Inf", "+Infinity", "-NaN", "１")
	places := []string{`%s`, `{"a":%s}`, `{"a": %s , "b":1}`, `["a",%s]`, `[{"a":[1]},%s]`, `[%s]`, `[0.5,%s,0.5,0.5]`}
	parsers := []*Parser{{}, {Portable: true}}
	for _, number := range numbers {
		var x float64
		valid := json.Unmarshal([]byte(number), &x) == nil
		for _, place := range places {
			text := fmt.Sprintf(place, number)
			for _, p := range parsers {
				if _, err := p.Parse([]byte(text)); (err == nil) != valid {
					t.Errorf("%s, portable %v: got %v, but valid is %v", text, p.Portable, err, valid)
				}
			}
		}
	}
}
