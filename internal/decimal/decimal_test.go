package decimal

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var grammar = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

func agreeWithStrconv(t *testing.T, text string) {
	number := grammar.FindString(text)
	want, err := strconv.ParseFloat(number, 64)
	wantInt, errInt := strconv.ParseInt(number, 10, 64)
	wantKind := Float
	switch {
	case err != nil:
		want, wantInt, wantKind = 0, 0, None
	case errInt == nil:
		want, wantKind = float64(wantInt), Int
	case !strings.ContainsAny(number, ".eE"):
		wantKind = Huge
	}
	for mark, spelled := range map[byte]string{'.': text, ',': strings.NewReplacer(".", ",", ",", ".").Replace(text)} {
		length, x, n, kind := Read(spelled, mark)
		wrongValue := math.Float64bits(x) != math.Float64bits(want) || kind == Int && n != wantInt
		if length != len(number) || kind != wantKind || wrongValue {
			t.Fatalf("%q: got %d bytes, %v, %d, kind %d; want %q, %v, kind %d", spelled, length, x, n, kind, number,
				want, wantKind)
		}
	}
}

func TestAgainstStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		x := (rng.Float64() - 0.3) * math.Pow10(rng.IntN(120)-60)
		halfway := new(big.Float).SetPrec(54).SetFloat64(x)
		halfway.Add(halfway, big.NewFloat((math.Nextafter(x, 0)-x)/2))
		for _, text := range []string{
			fmt.Sprint(x), fmt.Sprintf("%.*e", rng.IntN(22), x), fmt.Sprintf("%.*f", rng.IntN(25), x),
			halfway.Text('e', 15+rng.IntN(6)),
			fmt.Sprint(rng.Uint64() >> rng.IntN(64)), fmt.Sprintf("%d.0", 1<<53+rng.Int64N(1<<55)),
			fmt.Sprint(float64(rng.IntN(9999)) / 64),
		} {
			agreeWithStrconv(t,
				text+[]string{"", ",1.5,2.5,3.5", "e", "\xff\xff\xff\xff\xff\xff\xff\xff", ":/"}[rng.IntN(5)])
		}
	}
}

func FuzzAgainstStrconv(f *testing.F) {
	for _, seed := range strings.Fields(`- . -.5 5. +1 -0 -0.0 1e 1e+ 1e400 1e-400 0e999999999999999999999
		9223372036854775807 -9223372036854775808
		9223372036854775808 18446744073709551616 18446744073709551616.0 0.000000000000000000000012
		00000000000000000000012 9007199254740993.0
		1.9999999999999999 4.9e-324 1.7976931348623157e308 1e23 0x10 1_0`) {
		f.Add(seed)
	}
	f.Fuzz(agreeWithStrconv)
}

func BenchmarkRead(b *testing.B) {
	var text strings.Builder
	for range 10_000 {
		fmt.Fprint(&text, rand.Float64(), ",")
	}
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		for rest := text.String(); rest != ""; {
			length, _, _, _ := Read(rest, '.')
			rest = rest[length+1:]
		}
	}
}
