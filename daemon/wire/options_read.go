package wire

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file sets options from text and from JSON.

// SetOption sets an option from its text, as a flag or a query string gives it.
func SetOption(o *assign.Options, name, value string) error {
	option, err := findOption(name)
	if err != nil {
		return err
	}
	var wanted string
	switch field := option.field(o).(type) {
	case *bool:
		// A switch without a value, as in ?maximize, is on.
		wanted = "true or false"
		*field, err = strconv.ParseBool(cmp.Or(value, "true"))
	case *string:
		*field = value
	case **float64:
		wanted = "a number"
		*field = new(float64)
		**field, err = parseFloat(value)
	case *time.Duration:
		wanted = "a time such as 250ms"
		*field, err = time.ParseDuration(value)
	case *int:
		wanted = "an integer or auto"
		*field, err = parseWholeOrAuto(value)
	case **int:
		wanted = "an integer"
		*field = new(int)
		**field, err = parseWhole(value)
	case *[]int:
		*field, err = parseList(name, value, "an integer", parseWhole)
		return err
	case *[]float64:
		if option.takes == pricesValue && value == "" {
			*field = []float64{} // The matrix may have no columns.
			return nil
		}
		*field, err = parseList(name, value, "a number", parseFloat)
		return err
	}
	if err != nil {
		return fmt.Errorf("`%s` is %.40q, but must be %s", name, value, wanted)
	}
	return nil
}

func parseFloat(text string) (float64, error) { return strconv.ParseFloat(text, 64) }

// parseWhole also takes a float that is an integer, as data frames and JSON writers make them.
func parseWhole(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err == nil {
		return n, nil
	}
	x, floatErr := parseFloat(text)
	if floatErr == nil && x == math.Trunc(x) && math.Abs(x) <= exactInFloat {
		return int(x), nil
	}
	return n, err
}

// parseWholeOrAuto gives 0 for auto, which leaves the choice to the solver.
func parseWholeOrAuto(text string) (int, error) {
	if text == "auto" {
		return 0, nil
	}
	return parseWhole(text)
}

// parseList reads the numbers of the option of that name, which have commas between them. wanted describes one.
func parseList[N int | float64](name, text, wanted string, parse func(string) (N, error)) ([]N, error) {
	count := 1 + strings.Count(text, ",")
	list := make([]N, 0, count)
	for word := range strings.SplitSeq(text, ",") {
		word = strings.TrimSpace(word)
		number, err := parse(word)
		if err != nil && count == 1 {
			return nil, fmt.Errorf("`%s` is %.40q, but must be %s, or one for each row or column", name, word, wanted)
		}
		if err != nil {
			return nil, fmt.Errorf("`%s` has %.40q as item %d of %d, which must be %s",
				name, word, len(list)+1, count, wanted)
		}
		list = append(list, number)
	}
	return list, nil
}

// setJSON sets an option from a JSON value. null leaves it as it is.
func setJSON(o *assign.Options, name string, v jsontape.Value) error {
	option, err := findOption(name)
	if err != nil {
		return err
	}
	if v.Kind() == jsontape.Null {
		return nil
	}
	if !slices.Contains(option.takes.kinds, v.Kind()) {
		return fmt.Errorf("`%s` is %s, but must be %s", name, v.Describe(), option.takes.wanted)
	}

	switch v.Kind() {
	case jsontape.String:
		return SetOption(o, name, v.Text())
	case jsontape.Array:
		written := v.Append(nil)
		inBrackets := written[1 : len(written)-1]
		if len(inBrackets) == 0 && option.takes != pricesValue {
			return fmt.Errorf("`%s` is empty, but needs one number, or one for each row or column", name)
		}
		return SetOption(o, name, string(inBrackets))
	default:
		return SetOption(o, name, string(v.Append(nil)))
	}
}

// DecodeOptions sets the options that a JSON object holds.
func DecodeOptions(o *assign.Options, object []byte) error {
	root, err := new(jsontape.Parser).Parse(object)
	if err != nil {
		return err
	}
	return root.Members(func(key string, value jsontape.Value) error { return setJSON(o, key, value) })
}
