package config

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// A Secret is text that never shows when printed, logged or marshalled. Convert it to a string to use it.
type Secret string

// String hides the secret.
func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return "***"
}

// GoString hides the secret from %#v.
func (s Secret) GoString() string { return s.String() }

// MarshalText hides the secret from encoders.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// Set implements [pflag.Value].
func (s *Secret) Set(text string) error {
	*s = Secret(text)
	return nil
}

// Type implements [pflag.Value].
func (*Secret) Type() string { return "secret" }

// oneOf returns a flag value that takes one of the given words, in any case.
// What target holds is the default.
func oneOf[T ~string](target *T, words ...T) pflag.Value {
	c := &choice[T]{target: target}
	for _, word := range words {
		c.words = append(c.words, string(word))
	}
	return c
}

type choice[T ~string] struct {
	target *T
	words  []string
}

// Choices lets a shell complete the words.
func (c *choice[T]) Choices() []string { return c.words }

func (c *choice[T]) String() string { return string(*c.target) }
func (c *choice[T]) Type() string   { return "word" }

func (c *choice[T]) Set(text string) error {
	at := slices.IndexFunc(c.words, func(word string) bool { return strings.EqualFold(word, text) })
	if at < 0 {
		last := len(c.words) - 1
		return wanted(strings.Join(c.words[:last], ", ") + " or " + c.words[last])
	}
	*c.target = T(c.words[at])
	return nil
}

// numberIn returns a flag value that takes a finite number, also written as 1e6, for which
// valid holds. The rule completes "must be a number ...". What target holds is the default.
func numberIn[T int | int64 | float64](target *T, valid func(T) bool, rule string) pflag.Value {
	return &number[T]{target, valid, rule}
}

type number[T int | int64 | float64] struct {
	target *T
	valid  func(T) bool
	rule   string
}

func (n *number[T]) String() string { return fmt.Sprint(*n.target) }
func (n *number[T]) Type() string   { return "number" }

func (n *number[T]) Set(text string) error {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsInf(value, 0) || float64(T(value)) != value || !n.valid(T(value)) {
		kind := wantInteger
		if T(1)/2 > 0 {
			kind = wantNumber
		}
		return kind + ", " + wanted(n.rule)
	}
	*n.target = T(value)
	return nil
}

// plainBool translates the words that YAML 1.1 and shell scripts use for true and false.
func plainBool(text string) string {
	switch strings.ToLower(text) {
	case "yes", "on":
		return "true"
	case "no", "off":
		return "false"
	}
	return text
}
