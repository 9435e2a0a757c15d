package variant

import (
	"fmt"
	"strconv"
	"strings"
)

// A tally counts the records or sites of which one thing is to be said, and keeps the first few.
type tally struct {
	count int
	first []string
}

const examples = 3

func (t *tally) add(example string) {
	t.count++
	if t.count <= examples {
		t.first = append(t.first, example)
	}
}

func (t *tally) addLine(number int) {
	t.add("line " + strconv.Itoa(number))
}

// report warns once for all. The format takes the count, as in "2 sites", and then the examples.
func (t *tally) report(warn func(string), noun, format string) {
	if t.count == 0 {
		return
	}
	if t.count > 1 {
		noun += "s"
	}
	listed := strings.Join(t.first, ", ")
	if t.count > len(t.first) {
		listed += ", ..."
	}
	warn(fmt.Sprintf(format, fmt.Sprint(t.count, " ", noun), listed))
}
