package config

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// fillSection decodes a nested part of the file, strictly.
func fillSection(name string, value *yaml.Node, target any) error {
	unquote(value, reflect.TypeOf(target))
	// Decoding comes first because it refuses runaway aliases, but the check words errors better.
	err := value.Decode(target)
	if _, mistyped := errors.AsType[*yaml.TypeError](err); err != nil && !mistyped {
		return fmt.Errorf("line %d: %s: %w", value.Line, name, err)
	}
	return cmp.Or(checkNode(name, value, reflect.TypeOf(target)), err)
}

// unquote lets a number or a truth value stand in quotes, as templates and JSON writers put it.
func unquote(node *yaml.Node, target reflect.Type) {
	for target.Kind() == reflect.Pointer {
		target = target.Elem()
	}
	switch zero := reflect.Zero(target); {
	case target.Kind() == reflect.Slice:
		for _, item := range node.Content {
			unquote(item, target.Elem())
		}
	case target.Kind() == reflect.Struct && node.Kind == yaml.MappingNode:
		keys, types := fieldsOf(target)
		for pair := range slices.Chunk(node.Content, 2) {
			if at := slices.Index(keys, pair[0].Value); at >= 0 {
				unquote(pair[1], types[at])
			} else if pair[0].ShortTag() == "!!merge" {
				unquote(pair[1], target)
			}
		}
	case node.Kind == yaml.ScalarNode && node.Value != "" && (zero.CanInt() || zero.CanFloat() || target.Kind() == reflect.Bool):
		node.Style, node.Tag = 0, ""
	}
}

// checkNode finds unknown keys and values of the wrong kind.
func checkNode(name string, node *yaml.Node, target reflect.Type) error {
	for target.Kind() == reflect.Pointer {
		target = target.Elem()
	}
	node = resolve(node)
	switch {
	case isNull(node):
	case target.Kind() == reflect.Struct && node.Kind == yaml.MappingNode:
		return checkKeys(node, target)
	case target.Kind() == reflect.Slice && node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			if err := checkNode("each of "+name, item, target.Elem()); err != nil {
				return err
			}
		}
	case node.Decode(reflect.New(target).Interface()) != nil, isFraction(node) && reflect.Zero(target).CanInt():
		return fmt.Errorf("line %d: %s %w", node.Line, name, describe(target))
	}
	return nil
}

// isFraction finds what the YAML decoder would silently round down.
func isFraction(node *yaml.Node) bool {
	var number float64
	return node.Decode(&number) == nil && number != float64(int64(number))
}

func fieldsOf(target reflect.Type) (keys []string, types []reflect.Type) {
	for _, field := range reflect.VisibleFields(target) {
		if key, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); key != "" && key != "-" {
			keys, types = append(keys, key), append(types, field.Type)
		}
	}
	return keys, types
}

func checkKeys(mapping *yaml.Node, target reflect.Type) error {
	keys, types := fieldsOf(target)
	for i := 0; i < len(mapping.Content); i += 2 {
		key, value := mapping.Content[i], mapping.Content[i+1]
		var err error
		if at := slices.Index(keys, key.Value); at >= 0 {
			err = checkNode(key.Value, value, types[at])
		} else if key.ShortTag() != "!!merge" {
			err = unknownKey(key, nearest(key.Value, keys), "the keys here are "+strings.Join(keys, ", "))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func describe(target reflect.Type) wanted {
	switch zero := reflect.Zero(target); {
	case target == reflect.TypeFor[time.Duration]():
		return wantDuration
	case zero.CanInt(), zero.CanUint():
		return wantInteger
	case zero.CanFloat():
		return wantNumber
	case target.Kind() == reflect.Bool:
		return wantBool
	case target.Kind() == reflect.Slice:
		return `a list, with "- " before each item`
	case target.Kind() == reflect.Struct, target.Kind() == reflect.Map:
		return `lines of "key: value"`
	}
	return "one piece of text"
}
