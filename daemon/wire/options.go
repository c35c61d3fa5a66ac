// Package wire is kmd's protocol: options, requests, edits and results, as JSON and in binary.
// The command line, the daemon and the Go client share it; docs/http.md specifies it.
package wire

import (
	"bytes"
	"fmt"
	"math"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// Option is one of the solver's options, under the name that JSON and the query string use.
type Option struct {
	Name string
	// Usage is a line of help, with the value's placeholder in back quotes.
	Usage string
	// Switch says that the option is true or false, and List that it is one number or several.
	Switch, List bool
	// kinds are the JSON values that it takes.
	kinds string
	field func(*assign.Options) any
}

const boolean, number, text, list = "tf", "ld", `"`, "ld["

// Options lists every option.
func Options() []Option { return options }

var options = []Option{
	{"maximize", "find the greatest total", true, false, boolean, func(o *assign.Options) any { return &o.Maximize }},
	{"partial", "make as many pairs as can be made, at the best total", true, false, boolean, func(o *assign.Options) any { return &o.Partial }},
	{"unmatched_cost", "allow any number of pairs, at `U` for each row and column left over", false, false, number, func(o *assign.Options) any { return &o.UnmatchedCost }},
	{"row_min", "pairs that a row must be in: `N`, N,N,... or a file", false, true, list, func(o *assign.Options) any { return &o.RowMin }},
	{"row_max", "pairs that a row may be in: `N`, N,N,... or a file", false, true, list, func(o *assign.Options) any { return &o.RowMax }},
	{"col_min", "pairs that a column must be in: `N`, N,N,... or a file", false, true, list, func(o *assign.Options) any { return &o.ColMin }},
	{"col_max", "pairs that a column may be in: `N`, N,N,... or a file", false, true, list, func(o *assign.Options) any { return &o.ColMax }},
	{"threshold", "forbid the pairs that cost more than `T`, or less when maximizing", false, false, number, func(o *assign.Options) any { return &o.Threshold }},
	{"missing_cost", "allow blank and absent pairs, at cost `C`", false, false, number, func(o *assign.Options) any { return &o.MissingCost }},
	{"pair_count", "make exactly `K` pairs", false, false, number, func(o *assign.Options) any { return &o.PairCount }},
	{"bottleneck", "make the worst pair as good as it can be, and then the total", true, false, boolean, func(o *assign.Options) any { return &o.Bottleneck }},
	{"best", "also give the next best matchings, `K` in all", false, false, number, func(o *assign.Options) any { return &o.Best }},
	{"seed", "break ties by a lottery that `S` repeats", false, false, number, func(o *assign.Options) any { return &o.Seed }},
	{"nan", "what a NaN cost means: `error` or forbid", false, false, text, func(o *assign.Options) any { return (*string)(&o.NaN) }},
	{"duals", "also give the proof of optimality", true, false, boolean, func(o *assign.Options) any { return &o.Duals }},
	{"timeout", "give up after this `long`, such as 250ms", false, false, text, func(o *assign.Options) any { return &o.Timeout }},
	{"kernel", "the kernels: `auto`, avx512, avx2 or go", false, false, text, func(o *assign.Options) any { return &o.Kernel }},
	{"threads", "use at most `N` threads (default: one for each CPU)", false, false, number, func(o *assign.Options) any { return &o.Threads }},
	{"shards", "cut the problem into `N` shards, or auto", false, false, number + text, func(o *assign.Options) any { return &o.Shards }},
	{"approximate", "trade the optimum for time, with a proven bound", true, false, boolean, func(o *assign.Options) any { return &o.Approximate }},
}

func findOption(name string) (*Option, error) {
	for k := range options {
		if options[k].Name == name {
			return &options[k], nil
		}
	}
	var names []string
	for _, option := range options {
		names = append(names, option.Name)
	}
	return nil, fmt.Errorf("%.40q is unknown; the options are %s", name, strings.Join(names, ", "))
}

// SetOption sets an option from its text, as a flag or a query string gives it.
func SetOption(o *assign.Options, name, value string) error {
	option, err := findOption(name)
	if err != nil {
		return err
	}
	var wanted string
	switch field := option.field(o).(type) {
	case *bool:
		if wanted, *field = "true or false", true; value != "" {
			*field, err = strconv.ParseBool(value)
		}
	case *string:
		*field = value
	case **float64:
		wanted, *field = "a number", new(float64)
		**field, err = strconv.ParseFloat(value, 64)
	case *time.Duration:
		wanted = "a time such as 250ms"
		*field, err = time.ParseDuration(value)
	case *int:
		if wanted, *field = "an integer or auto", 0; value != "auto" {
			*field, err = parseWhole(value)
		}
	case **int:
		wanted, *field = "an integer", new(int)
		**field, err = parseWhole(value)
	case *[]int:
		wanted, *field = "an integer, or one for each row or column", nil
		for word := range strings.SplitSeq(value, ",") {
			n, bad := parseWhole(strings.TrimSpace(word))
			if *field = append(*field, n); bad != nil {
				err = bad
			}
		}
	}
	if err != nil {
		return fmt.Errorf("`%s` is %.40q, but must be %s", name, value, wanted)
	}
	return nil
}

// parseWhole also takes a float that is an integer, as data frames and JSON writers make them.
func parseWhole(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		if x, bad := strconv.ParseFloat(text, 64); bad == nil && x == math.Trunc(x) && math.Abs(x) <= 1<<53 {
			return int(x), nil
		}
	}
	return n, err
}

// setJSON sets an option from a JSON value. null leaves it as it is.
func setJSON(o *assign.Options, name string, v jsontape.Value) error {
	option, err := findOption(name)
	switch {
	case err != nil || v.Kind() == jsontape.Null:
		return err
	case !strings.Contains(option.kinds, string(v.Kind())):
		wanted := map[string]string{boolean: "true or false", number: "a number", text: "a string", list: "an integer or an array of them"}[option.kinds]
		if wanted == "" {
			wanted = "an integer or auto"
		}
		return fmt.Errorf("`%s` is %s, but must be %s", name, v.Describe(), wanted)
	case v.Kind() == jsontape.String:
		return SetOption(o, name, v.Text())
	case v.Kind() == jsontape.Array:
		written := v.Append(nil)
		if len(written) == 2 {
			return fmt.Errorf("`%s` is empty, but needs one number, or one for each row or column", name)
		}
		return SetOption(o, name, string(written[1:len(written)-1]))
	}
	return SetOption(o, name, string(v.Append(nil)))
}

// DecodeOptions sets the options that a JSON object holds.
func DecodeOptions(o *assign.Options, object []byte) error {
	root, err := new(jsontape.Parser).Parse(object)
	if err != nil {
		return err
	}
	return root.Members(func(key string, value jsontape.Value) error { return setJSON(o, key, value) })
}

// appendValue writes the option as a flag would have it, or nothing if it is at its default.
func (option *Option) appendValue(to []byte, o *assign.Options) []byte {
	switch field := option.field(o).(type) {
	case *bool:
		if *field {
			return append(to, "true"...)
		}
	case *string:
		return append(to, *field...)
	case **float64:
		if *field != nil {
			return strconv.AppendFloat(to, **field, 'g', -1, 64)
		}
	case *time.Duration:
		if *field != 0 {
			return append(to, field.String()...)
		}
	case *int:
		if *field != 0 {
			return appendInt(to, *field)
		}
	case **int:
		if *field != nil {
			return appendInt(to, **field)
		}
	case *[]int:
		for k, n := range *field {
			to = appendInt(append(to, ","[:min(k, 1)]...), n)
		}
	}
	return to
}

// Query returns the options that are not at their defaults.
func Query(o assign.Options) url.Values {
	query := url.Values{}
	for k := range options {
		if value := options[k].appendValue(nil, &o); len(value) > 0 {
			query.Set(options[k].Name, string(value))
		}
	}
	return query
}

// AppendQuery appends Query's options as a query string, with its question mark, or nothing if there are none.
func AppendQuery(to []byte, o *assign.Options) []byte {
	for k, separator := 0, byte('?'); k < len(options); k++ {
		named := append(append(append(to, separator), options[k].Name...), '=')
		valued := options[k].appendValue(named, o)
		if value := valued[len(named):]; len(bytes.Trim(value, "abcdefghijklmnopqrstuvwxyz0123456789,.-")) > 0 {
			valued = append(named, url.QueryEscape(string(value))...)
		}
		if to = valued[:len(to)]; len(valued) > len(named) {
			to, separator = valued, '&'
		}
	}
	return to
}

// Override copies to o those of with's options that are not at their defaults.
func Override(o *assign.Options, with assign.Options) error {
	for name, values := range Query(with) {
		if err := SetOption(o, name, values[0]); err != nil {
			return err
		}
	}
	return nil
}

// OverrideGiven is Override, which also copies the options of these names when they are at their defaults.
func OverrideGiven(o *assign.Options, with assign.Options, given []string) error {
	for _, name := range given {
		option, err := findOption(name)
		if err != nil {
			return err
		}
		reflect.ValueOf(option.field(o)).Elem().SetZero()
	}
	return Override(o, with)
}

// AppendOptions writes the options of Query as JSON members, each followed by a comma.
func AppendOptions(to []byte, o assign.Options) []byte {
	query := Query(o)
	for _, option := range options {
		value := query.Get(option.Name)
		switch {
		case value == "":
			continue
		case option.List:
			value = "[" + value + "]"
		case value == "+Inf" || value == "-Inf":
			value = strings.TrimPrefix(value, "+") + "inity"
		case option.kinds == text:
			value = string(jsontape.AppendString(nil, value))
		}
		to = fmt.Appendf(to, "%q:%s,", option.Name, value)
	}
	return to
}
