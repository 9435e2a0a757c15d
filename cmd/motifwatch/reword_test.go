package main

import (
	"strings"
	"testing"
)

func TestMessagesNameFlags(t *testing.T) {
	for message, want := range map[string]string{
		"gaps (Options.Gaps) and mismatches (Options.Mismatches)": "gaps (--gaps) and mismatches (-m)",
		"with a larger PublishOptions.Overlap":                    "with a larger --overlap",
		"Options.Zebra.fq: give Options.Z.":                       "Options.Zebra.fq: give -z.",
	} {
		if got := withFlags(message); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEveryOptionStandsForARealFlag(t *testing.T) {
	flags := new(app).serveCommand().Flags()
	for option, flag := range flagOf {
		name, long := strings.CutPrefix(flag, "--")
		if long && flags.Lookup(name) == nil || !long && flags.ShorthandLookup(flag[1:]) == nil {
			t.Errorf("%s stands for %s, which serve does not have", option, flag)
		}
	}
}
