package wire

import (
	"bytes"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file writes options as a query string and as JSON.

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
		return appendList(to, *field, appendInt)
	case *[]float64:
		return appendList(to, *field, appendFloat)
	}
	return to
}

// appendList writes numbers with commas between them.
func appendList[N int | float64](to []byte, list []N, write func([]byte, N) []byte) []byte {
	for k, number := range list {
		if k > 0 {
			to = append(to, ',')
		}
		to = write(to, number)
	}
	return to
}

// Query returns the options that are not at their defaults.
func Query(o assign.Options) url.Values {
	query := url.Values{}
	for k := range options {
		value := options[k].appendValue(nil, &o)
		if len(value) > 0 {
			query.Set(options[k].Name, string(value))
		}
	}
	return query
}

// plainInQuery has the characters of most values. A value of these alone is not escaped, which would allocate.
const plainInQuery = "abcdefghijklmnopqrstuvwxyz0123456789,.-"

// AppendQuery appends Query's options as a query string, with its question mark, or nothing if there are none.
func AppendQuery(to []byte, o *assign.Options) []byte {
	separator := byte('?')
	for k := range options {
		start := len(to)
		to = append(to, separator)
		to = append(to, options[k].Name...)
		to = append(to, '=')
		valueStart := len(to)
		to = options[k].appendValue(to, o)

		value := to[valueStart:]
		if len(value) == 0 {
			to = to[:start] // the option is at its default
			continue
		}
		if len(bytes.Trim(value, plainInQuery)) > 0 {
			to = append(to[:valueStart], url.QueryEscape(string(value))...)
		}
		separator = '&'
	}
	return to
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
		case value == "+Inf":
			value = "Infinity"
		case value == "-Inf":
			value = "-Infinity"
		case option.takes == stringValue:
			value = string(jsontape.AppendString(nil, value))
		}
		to = fmt.Appendf(to, "%q:%s,", option.Name, value)
	}
	return to
}
