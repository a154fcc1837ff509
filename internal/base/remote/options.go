package remote

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Option is one name in a URL's query.
type Option struct {
	Name string
	// Set takes the value. Its error goes on from "the option NAME".
	Set func(value string) error
}

// UnknownOption is the error for a name that is none of the options.
type UnknownOption struct {
	// Name is empty unless it is a short word, and so fit to be shown.
	Name  string
	Known []string
}

func (e *UnknownOption) Error() string {
	what := "such option"
	if e.Name != "" {
		what = "option " + e.Name
	}
	return fmt.Sprintf("there is no %s: this kind of URL takes %s", what, strings.Join(e.Known, ", "))
}

var plainWord = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,15}$`)

// IsPlainWord reports whether a message may repeat a scheme's or an option's name.
func IsPlainWord(name string) bool { return plainWord.MatchString(name) }

// SplitQuery returns the parts of a query, each as name=value.
func SplitQuery(query string) []string {
	return strings.FieldsFunc(query, func(r rune) bool { return r == '&' })
}

// Find returns the option that a part of a query names.
func Find(options []Option, part string) (Option, bool) {
	name, _, _ := strings.Cut(part, "=")
	if at := slices.IndexFunc(options, func(o Option) bool { return o.Name == name }); at >= 0 {
		return options[at], true
	}
	return Option{}, false
}

// SetOptions gives each part of a query to its option.
func SetOptions(options []Option, parts []string) error {
	var seen []string
	for _, part := range parts {
		name, value, _ := strings.Cut(part, "=")
		option, known := Find(options, part)
		switch {
		case !known:
			return unknown(options, name)
		case slices.Contains(seen, name):
			return fmt.Errorf("the option %s is given twice: keep one", name)
		case strings.ContainsAny(value, "?="):
			return fmt.Errorf("the option %s runs into the next one: put & between options", name)
		}
		value, err := Unescape(value)
		if err != nil {
			return err
		}
		if err := option.Set(value); err != nil {
			return fmt.Errorf("the option %s %w", name, err)
		}
		seen = append(seen, name)
	}
	return nil
}

func unknown(options []Option, name string) error {
	err := &UnknownOption{}
	if IsPlainWord(name) {
		err.Name = name
	}
	for _, o := range options {
		err.Known = append(err.Known, o.Name)
	}
	return err
}

// Text is an option that takes any text.
func Text(name string, field *string) Option {
	return Option{name, func(value string) error {
		if *field = value; value == "" {
			return errors.New("is empty: give it a value or remove it")
		}
		return nil
	}}
}

// Number is an option that takes a whole number within bounds.
func Number(name string, field *int, least, most int) Option {
	return Option{name, func(value string) (err error) {
		if *field, err = strconv.Atoi(value); err != nil || *field < least || *field > most {
			return fmt.Errorf("must be a number from %d to %d", least, most)
		}
		return nil
	}}
}

// Choice is an option that takes one of some words, in either case.
func Choice[T ~string](name string, field *T, choices ...T) Option {
	return Option{name, func(value string) error {
		if *field = T(strings.ToLower(value)); !slices.Contains(choices, *field) {
			return fmt.Errorf("must be one of %v", choices)
		}
		return nil
	}}
}

// Duration is an option that takes a time above zero.
func Duration(name string, field *time.Duration) Option {
	return Option{name, func(value string) (err error) {
		if *field, err = time.ParseDuration(value); err != nil || *field <= 0 {
			return errors.New("must be a time with its unit, such as 60s, 15m or 1h")
		}
		return nil
	}}
}
