package config

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// node is a YAML value that knows its place. The tree is walked here because
// the library's decoder repeats values in its errors, and reads ids as numbers.
type node struct {
	*yaml.Node
	at place
	// field is the name under which the value stands.
	field string
}

// maxYAMLMarks leaves room for 200,000 meters. Each mark may begin a value, which
// takes hundreds of bytes of memory.
const maxYAMLMarks = 2_000_000

func countMarks(text string) (count int) {
	for _, mark := range []string{",", ":", "[", "{", "- ", "-\n", "?"} {
		count += strings.Count(text, mark)
	}
	return count
}

func parseYAML(f file) (node, error) {
	root := node{Node: &yaml.Node{Kind: yaml.ScalarNode}, at: f.at(0), field: "the file"}
	if countMarks(f.text) > maxYAMLMarks {
		return root, f.at(0).errorf("the file has more than %d values: put the meters into a key list", maxYAMLMarks)
	}
	decoder := yaml.NewDecoder(strings.NewReader(f.text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return root, syntaxError(f, err)
		}
		for _, content := range document.Content {
			next := root.child(content, root.field)
			if next.isEmpty() {
				continue
			}
			if !root.isEmpty() {
				return root, next.at.errorf("a second YAML document begins here: remove the --- above it")
			}
			root = next
		}
	}
}

// syntaxError keeps only those of the library's messages that quote no text.
func syntaxError(f file, err error) error {
	const quoteIt = "put a value with ? , : # * & or ! in 'single quotes'"
	syntax, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return f.at(0).errorf("not valid YAML: %s", quoteIt)
	}
	at := f.at(syntax.Mark.Line)
	switch syntax.Stage {
	case yaml.ReaderStage:
		offset := max(0, strings.IndexFunc(f.text, func(r rune) bool { return isControl(r) && r != '\n' && r != '\t' }))
		return f.at(1 + strings.Count(f.text[:offset], "\n")).errorf("not valid YAML: remove the control character")
	case yaml.ScannerStage, yaml.ParserStage:
	default:
		return at.errorf("not valid YAML: %s", quoteIt)
	}
	var cure string
	lines := strings.Split(f.text, "\n")
	switch line := strings.TrimLeft(lines[min(max(at.line, 1), len(lines))-1], " "); {
	case strings.HasPrefix(line, "\t"):
		cure = "indent with spaces, not tabs"
	case strings.HasPrefix(line, "```"):
		cure = "remove the lines with ```, which came along from a web page"
	case strings.Contains(syntax.Message, "escape"), strings.Contains(syntax.Message, "hexadecimal"):
		cure = "put a path with backslashes in 'single quotes'"
	default:
		cure = "check the indentation, and " + quoteIt
	}
	if begun := syntax.ContextMark.Line; begun > 0 && begun != at.line {
		return at.errorf("not valid YAML (%s, in what begins on line %d): %s", syntax.Message, begun, cure)
	}
	return at.errorf("not valid YAML (%s): %s", syntax.Message, cure)
}

func (n node) child(value *yaml.Node, field string) node {
	return node{cmp.Or(value.Alias, value), place{n.at.origin, value.Line}, field}
}

func (n node) isMapping() bool { return n.Kind == yaml.MappingNode }

func (n node) isEmpty() bool {
	return n.Kind == yaml.ScalarNode && n.Style&yaml.TaggedStyle == 0 && (n.Value == "" || n.Tag == "!!null")
}

// text returns a single value as it was written.
func (n node) text() (string, error) {
	switch {
	case n.Kind != yaml.ScalarNode:
		return "", n.at.errorf("%s takes a single value, not a list or fields", n.field)
	case n.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(n.Tag, "!!"):
		return "", n.at.errorf("%s begins with !, but tags such as !secret are not supported: put the value in quotes, or a key in key_file", n.field)
	case n.isEmpty():
		return "", n.at.errorf("%s is empty: give a value or leave the field out", n.field)
	}
	return strings.TrimSpace(n.Value), nil
}

// each visits the items of a list.
func (n node) each(visit func(node) error) error {
	if n.Kind != yaml.SequenceNode && !n.isEmpty() {
		return n.at.errorf("%s is a list: begin each entry on a line of its own with a dash and a space", n.field)
	}
	for _, item := range n.Content {
		if err := visit(n.child(item, "an entry of "+n.field)); err != nil {
			return err
		}
	}
	return nil
}

// field is a name that a mapping may have, and what to do with its value.
type field struct {
	name string
	read func(node) error
}

// into reads a single value into a variable.
func into[T any](target *T, parse func(string) (T, error)) func(node) error {
	return func(n node) error {
		text, err := n.text()
		if err != nil {
			return err
		}
		if *target, err = parse(text); err != nil {
			return n.at.errorf("%s: %w", n.field, err)
		}
		return nil
	}
}

// fields reads a mapping. All names are checked before any value, since a
// stray comma cuts a value in two, and its first half may end in a password.
func (n node) fields(known ...field) error {
	if !n.isMapping() && !n.isEmpty() {
		return n.at.errorf(`%s must consist of "field: value" pairs; the fields are %s`, n.field, fieldNames(known))
	}
	values := make([]node, len(known))
	for pair := range slices.Chunk(n.Content, 2) {
		name, value := n.child(pair[0], ""), n.child(pair[1], pair[0].Value)
		i := slices.IndexFunc(known, func(f field) bool { return f.name == name.Value })
		switch {
		case i < 0:
			return unknownField(name, value, known)
		case values[i].Node != nil:
			return name.at.errorf("%s is already given on line %d: remove one, or begin a new entry with a dash", name.Value, values[i].at.line)
		}
		values[i] = node{value.Node, name.at, known[i].name}
	}
	for i, value := range values {
		if value.Node == nil {
			continue
		}
		if err := known[i].read(value); err != nil {
			return err
		}
	}
	return nil
}

// lookup returns the value of one field, if the node has it.
func (n node) lookup(name string) (node, bool) {
	for i := 0; n.isMapping() && i < len(n.Content); i += 2 {
		if n.Content[i].Value == name {
			return n.child(n.Content[i+1], name), true
		}
	}
	return node{}, false
}

var wordLike = regexp.MustCompile(`^[A-Za-z][A-Za-z_. -]{0,22}$`)

func unknownField(name, value node, known []field) error {
	likely := likelyField(name.Value, known)
	switch {
	case value.isEmpty() && likely == "":
		return name.at.errorf("unknown field without a value: put a space after each colon, and a value with a comma in quotes; the fields here are %s", fieldNames(known))
	case !wordLike.MatchString(name.Value):
		return name.at.errorf("unknown field: the fields here are %s", fieldNames(known))
	case likely == "":
		return name.at.errorf("unknown field %q: check its indentation; the fields here are %s", name.Value, fieldNames(known))
	}
	return name.at.errorf("unknown field %q: did you mean %s?", name.Value, likely)
}

func fieldNames(known []field) string {
	names := make([]string, len(known))
	for i, f := range known {
		names[i] = f.name
	}
	return strings.Join(names, ", ")
}
