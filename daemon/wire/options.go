// Package wire is kmd's protocol: options, requests, edits and results, as JSON and in binary.
// The command line, the daemon and the Go client share it; docs/http.md specifies it.
package wire

import (
	"fmt"
	"reflect"
	"strings"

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
	// takes is what its value may be in JSON.
	takes *valueType
	// field returns a pointer to the option's field.
	field func(*assign.Options) any
}

// valueType is a type of an option's value.
type valueType struct {
	// kinds are those that are accepted.
	kinds []jsontape.Kind
	// wanted says so in an error.
	wanted string
}

var (
	booleanValue = newValueType("true or false", jsontape.True, jsontape.False)
	numberValue  = newValueType("a number", jsontape.Int, jsontape.Huge, jsontape.Float)
	stringValue  = newValueType("a string", jsontape.String)
	limitsValue  = newValueType("an integer or an array of them", jsontape.Int, jsontape.Float, jsontape.Array)
	massesValue  = newValueType("a number or an array of them",
		jsontape.Int, jsontape.Huge, jsontape.Float, jsontape.Array)
	pricesValue  = newValueType("an array of numbers", jsontape.Array)
	numberOrAuto = newValueType("an integer or auto", jsontape.Int, jsontape.Float, jsontape.String)
)

func newValueType(wanted string, kinds ...jsontape.Kind) *valueType {
	return &valueType{kinds: kinds, wanted: wanted}
}

func newOption(name string, takes *valueType, usage string, field func(*assign.Options) any) Option {
	return Option{
		Name:   name,
		Usage:  usage,
		Switch: takes == booleanValue,
		List:   takes == limitsValue || takes == massesValue || takes == pricesValue,
		takes:  takes,
		field:  field,
	}
}

// Options lists every option.
func Options() []Option { return options }

// options is the one table from which the flags, the query string and the JSON members follow.
var options = []Option{
	newOption("maximize", booleanValue, "find the greatest total",
		func(o *assign.Options) any { return &o.Maximize }),
	newOption("partial", booleanValue, "make as many pairs as can be made, at the best total",
		func(o *assign.Options) any { return &o.Partial }),
	newOption("unmatched_cost", numberValue, "allow any number of pairs, at `U` for each row and column left over",
		func(o *assign.Options) any { return &o.UnmatchedCost }),
	newOption("row_min", limitsValue, "pairs that a row must be in: `N`, N,N,... or a file",
		func(o *assign.Options) any { return &o.RowMin }),
	newOption("row_max", limitsValue, "pairs that a row may be in: `N`, N,N,... or a file",
		func(o *assign.Options) any { return &o.RowMax }),
	newOption("col_min", limitsValue, "pairs that a column must be in: `N`, N,N,... or a file",
		func(o *assign.Options) any { return &o.ColMin }),
	newOption("col_max", limitsValue, "pairs that a column may be in: `N`, N,N,... or a file",
		func(o *assign.Options) any { return &o.ColMax }),
	newOption("row_mass", massesValue, "the amount that a row has to send: `M`, M,M,... or a file",
		func(o *assign.Options) any { return &o.RowMass }),
	newOption("col_mass", massesValue, "the amount that a column takes: `M`, M,M,... or a file",
		func(o *assign.Options) any { return &o.ColMass }),
	newOption("moved_mass", numberValue, "move exactly `M` of the masses",
		func(o *assign.Options) any { return &o.MovedMass }),
	newOption("threshold", numberValue, "forbid the pairs that cost more than `T`, or less when maximizing",
		func(o *assign.Options) any { return &o.Threshold }),
	newOption("missing_cost", numberValue, "allow blank and absent pairs, at cost `C`",
		func(o *assign.Options) any { return &o.MissingCost }),
	newOption("pair_count", numberValue, "make exactly `K` pairs",
		func(o *assign.Options) any { return &o.PairCount }),
	newOption("bottleneck", booleanValue, "make the worst pair as good as it can be, and then the total",
		func(o *assign.Options) any { return &o.Bottleneck }),
	newOption("best", numberValue, "also give the next best matchings, `K` in all",
		func(o *assign.Options) any { return &o.Best }),
	newOption("even", booleanValue, "among the best answers, take one with the most even numbers of pairs",
		func(o *assign.Options) any { return &o.Even }),
	newOption("seed", numberValue, "break ties by a lottery that `S` repeats",
		func(o *assign.Options) any { return &o.Seed }),
	newOption("start", pricesValue, "start from the prices in a similar problem's result: its `file`, or P,P,...",
		func(o *assign.Options) any { return &o.Start }),
	newOption("nan", stringValue, "the `meaning` of a NaN cost: error (the default) or forbid",
		func(o *assign.Options) any { return (*string)(&o.NaN) }),
	newOption("duals", booleanValue, "also give the proof of optimality",
		func(o *assign.Options) any { return &o.Duals }),
	newOption("timeout", stringValue, "give up after this `time`, such as 250ms",
		func(o *assign.Options) any { return &o.Timeout }),
	newOption("kernel", stringValue, "the kernels, by `name`: auto, avx512, avx2, neon or go",
		func(o *assign.Options) any { return &o.Kernel }),
	newOption("threads", numberValue, "use at most `N` threads (default: one for each CPU)",
		func(o *assign.Options) any { return &o.Threads }),
	newOption("shards", numberOrAuto, "cut the problem into `N` shards, or auto",
		func(o *assign.Options) any { return &o.Shards }),
	newOption("approximate", booleanValue, "trade the optimum for time, with a proven bound",
		func(o *assign.Options) any { return &o.Approximate }),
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
