package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestEveryOptionStandsForARealFlag(t *testing.T) {
	source, err := os.ReadFile("../../internal/service/option/option.go")
	names := regexp.MustCompile(`Name\{"(.+)", "(.+)"\}`).FindAllStringSubmatch(string(source), -1)
	if len(names) == 0 {
		t.Fatalf("found no options: %v", err)
	}
	flags := new(app).serveCommand().Flags()
	for _, name := range names {
		field, flag := name[1], name[2]
		long, isLong := strings.CutPrefix(flag, "--")
		if isLong && flags.Lookup(long) == nil || !isLong && flags.ShorthandLookup(flag[1:]) == nil {
			t.Errorf("%s stands for %s, which serve does not have", field, flag)
		}
	}
}
