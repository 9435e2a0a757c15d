package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

const maxFileSize = 16 << 20

// readFile returns the flat settings of a YAML file, and fills the sections of groups.
func readFile(path string, groups []Group) (layer, error) {
	if path == "" {
		return layer{}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("configuration file: %w", err)
	}
	defer file.Close()
	settings, err := parseFile(file, path, groups)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return settings, nil
}

func parseFile(r io.Reader, path string, groups []Group) (layer, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	pairs, err := topLevel(data)
	if err != nil {
		return nil, err
	}
	known, settings, seen := newCatalogue(groups), layer{}, map[string]int{}
	for i := 0; i < len(pairs); i += 2 {
		key, value := pairs[i], resolve(pairs[i+1])
		name := key.Value
		if first, repeated := seen[name]; repeated {
			return nil, fmt.Errorf("line %d: %s is already set on line %d", key.Line, name, first)
		}
		seen[name] = key.Line
		given := setting{Origin: fmt.Sprintf("%s: line %d: %s", path, key.Line, name)}
		switch {
		case known.sections[name] != nil:
			err = fillSection(name, value, known.sections[name])
		case name == fileKey:
			err = fmt.Errorf("line %d: one configuration file cannot name another", key.Line)
		case known.flags[name] == nil:
			err = unknownKey(key, known.nearest(name), "keys are the long names of flags")
		case isNull(value):
			continue
		default:
			if err = given.fill(name, value); err == nil && known.flags[name].Value.Type() == "stringArray" {
				err = checkDashes(name, value, bytes.Split(data, []byte("\n")))
			}
		}
		if err != nil {
			return nil, err
		}
		settings[name] = given
	}
	return settings, nil
}

// topLevel returns the keys and values of a file in turn.
func topLevel(data []byte) ([]*yaml.Node, error) {
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("a configuration file may have at most %d MiB", maxFileSize>>20)
	}
	var pairs []*yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(data)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return pairs, nil
		} else if err != nil {
			return nil, syntaxError(err)
		}
		root := document.Content[0]
		if root.Kind != yaml.MappingNode && !isNull(root) {
			return nil, fmt.Errorf(`line %d: expected lines of "key: value", with a space after the colon`, root.Line)
		}
		pairs = append(pairs, root.Content...)
	}
}

func syntaxError(err error) error {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	if strings.Contains(cause, "unknown anchor") {
		// The parser would quote the value, which may be a password.
		cause = "a value that starts with * must be in quotes"
	}
	if strings.Contains(cause, "UTF-8") {
		cause += "; save the file as UTF-8"
	}
	return fmt.Errorf("not valid YAML: %s", cause)
}

// fill keeps scalars as they were typed, so that the sample 007 is not the number 7.
func (s *setting) fill(name string, value *yaml.Node) error {
	items := []*yaml.Node{value}
	s.List = value.Kind == yaml.SequenceNode
	if s.List {
		items = value.Content
	}
	for _, item := range items {
		item = resolve(item)
		if item.Kind != yaml.ScalarNode {
			return fmt.Errorf("line %d: %s takes no nested keys or lists", item.Line, name)
		}
		s.Values = append(s.Values, item.Value)
	}
	return nil
}

// checkDashes refuses values on lines of their own without dashes, which YAML joins into one: two motifs would become a longer one.
func checkDashes(name string, value *yaml.Node, lines [][]byte) error {
	for _, item := range append([]*yaml.Node{value}, value.Content...) {
		words := strings.Fields(item.Value)
		for i := 1; i < len(words); i++ {
			parted := strings.HasSuffix(words[i-1], ",") || strings.HasPrefix(words[i], ",")
			line := bytes.ReplaceAll(lines[min(item.Line, len(lines))-1], []byte{0}, nil)
			escaped := bytes.ContainsAny(line, `\'`) || !utf8.Valid(line)
			if !parted && !escaped && !bytes.Contains(line, []byte(strings.TrimSpace(item.Value))) {
				return fmt.Errorf(`line %d: %s goes on over several lines, which would be joined into one; for a list, put "- " before each item`, item.Line, name)
			}
		}
	}
	return nil
}

func unknownKey(key *yaml.Node, meant, otherwise string) error {
	if meant != "" {
		otherwise = fmt.Sprintf("did you mean %q?", meant)
	}
	return fmt.Errorf("line %d: unknown key %.64q; %s", key.Line, key.Value, otherwise)
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool {
	return node.ShortTag() == "!!null"
}
