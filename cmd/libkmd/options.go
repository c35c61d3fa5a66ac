package main

// #include "kmd.h"
import "C"

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unsafe"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
)

// This file reads a call's options, from its query string and its lists.

// callOptions are the options of the problems of one call.
type callOptions struct {
	// shared are those of the query string.
	shared assign.Options
	// own has each problem's, if the call has lists.
	own []assign.Options
	// err says why they could not be read, and is then the answer to every problem.
	err error
}

// readOptions reads the options of count problems. They refer to the lists' numbers, which are not copied.
func readOptions(query *C.char, lists []C.kmd_list, count int) (o callOptions) {
	o.shared, o.err = parseOptions(C.GoString(query))
	if o.err != nil || len(lists) == 0 {
		return o
	}
	o.own = slices.Repeat([]assign.Options{o.shared}, count)
	for k := range lists {
		if err := setList(o.own, &lists[k]); err != nil {
			o.err = fmt.Errorf("list %d: %w", k, err)
			break
		}
	}
	return o
}

// of returns one problem's options.
func (o *callOptions) of(problem int) assign.Options {
	if o.own == nil {
		return o.shared
	}
	return o.own[problem]
}

// setList gives a list to the option and the problem that it names.
func setList(problems []assign.Options, list *C.kmd_list) error {
	if list.problem < 0 || int(list.problem) >= len(problems) {
		return fmt.Errorf("it is for problem %d, but they are numbered from 0 to %d", list.problem, len(problems)-1)
	}
	if list.length < 1 || list.numbers == nil {
		return errors.New("it has no numbers")
	}
	options := &problems[list.problem]
	numbers := unsafe.Slice((*float64)(list.numbers), list.length)
	switch name := C.GoString(list.option); name {
	case "row_mass":
		options.RowMass = numbers
	case "col_mass":
		options.ColMass = numbers
	case "start":
		options.Start = numbers
	case "moved_mass":
		if len(numbers) != 1 {
			return fmt.Errorf("`moved_mass` has %d numbers, but needs one", len(numbers))
		}
		options.MovedMass = &numbers[0]
	default:
		return fmt.Errorf("it is for %.40q, but must be for row_mass, col_mass, moved_mass or start", name)
	}
	return nil
}

// parseOptions reads a query string.
func parseOptions(query string) (assign.Options, error) {
	var options assign.Options
	for part := range strings.SplitSeq(strings.TrimPrefix(query, "?"), "&") {
		if part == "" {
			continue
		}
		name, escaped, _ := strings.Cut(part, "=")
		value, err := url.QueryUnescape(escaped)
		if err != nil {
			return options, fmt.Errorf("`%s`: %w", name, err)
		}
		if err := wire.SetOption(&options, name, value); err != nil {
			return options, err
		}
	}
	return options, nil
}
