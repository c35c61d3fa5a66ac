package jsontape

import (
	"strings"
	"testing"
)

func TestBothParsersAgree(t *testing.T) {
	const text = `[0, -0.0, 1.9, 9007199254740993, -9223372036854775808, 9223372036854775808, ` +
		`1e2, "a\u00e9\n", null, true, {}, [1]]`
	const want = `[0,0.0,1.9,9007199254740993,-9223372036854775808,9.223372036854776e+18,100.0,"aé\n",null,true,{},[]]`
	for _, p := range []*Parser{{}, {Portable: true}} {
		if root, err := p.Parse([]byte("\u00a0" + text + "\f")); err != nil || string(root.Append(nil)) != want {
			t.Errorf("portable %v: got %s, %v", p.Portable, root.Append(nil), err)
		}
	}
}

func TestPythonsWordsAndAByteOrderMark(t *testing.T) {
	root, err := new(Parser).Parse([]byte("\uFEFF[NaN, Infinity,-Infinity]"))
	if err != nil || string(root.Append(nil)) != "[NaN,Infinity,-Infinity]" {
		t.Errorf("got %s, %v", root.Append(nil), err)
	}
}

func TestErrorsHaveAPlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "line 1, column 1: expected a value, but found the end",
		"[1,\n 2,]":               "line 2, column 4: expected a value",
		`{"a" 1}`:                 "column 6: expected a colon",
		"[01]":                    "column 2: expected a number",
		`{"a":[1.]}`:              "column 7: expected a number",
		"[1.e3]":                  "column 2: expected a number",
		"[1e999]":                 "a number that float64 can hold",
		"{}\n{}":                  "line 2, column 1: expected the end",
		strings.Repeat("[", 1000): "nesting at most 32 deep",
	} {
		if _, err := new(Parser).Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
}

func TestArraysOfNumbersAreFoundAnywhere(t *testing.T) {
	p := new(Parser)
	root, err := p.Parse([]byte(`{"a\"[1": [7], "b": [["[2]"], [0], {"c": [[5], 6]}], "d": []}`))
	if got := string(p.outline); err != nil || got != `{"a\"[1": [0], "b": [["[2]"], [4], {"c": [8]}], "d": [16]}` {
		t.Fatalf("simdjson was given %s, %v", got, err)
	}
	var got []byte
	_ = root.Members(func(_ string, value Value) error {
		for _, item := range value.Items {
			got = item.Append(got)
		}
		return nil
	})
	if string(got) != `7["[2]"][0]{}` {
		t.Errorf("got %s", got)
	}
}

func TestNoByteHidesWhatFollowsAValue(t *testing.T) {
	for _, value := range []string{"true", "false", "null", "1", "-1.5e3", `"a"`, "{}", "[1]"} {
		for b := range 256 {
			text := []byte(`{"a":` + value + string([]byte{byte(b)}) + `x, "padding": "for the vector path"}`)
			if _, err := new(Parser).Parse(text); err == nil {
				t.Errorf("%q was taken", text)
			}
		}
	}
}
