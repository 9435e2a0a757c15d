package config

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// These are the defaults of [Count] and [Serve].
const (
	DefaultMinReads    = 10
	DefaultMinFraction = 0.05
)

// Count holds what count prints.
type Count struct {
	// By is motif, site or target.
	By string
	// Format is empty if it was not given.
	Format string
	// Report is the path of an HTML page to write, or empty.
	Report string
	// MinReads and MinFraction decide each row's status, and change no number.
	MinReads    int
	MinFraction float64
	// All makes the table list every row in place of each sample's findings.
	All bool

	// statuses is a pointer so that programs can still compare two values of this type.
	statuses *[]string
}

// Statuses returns those of the rows to print, or none if all are wanted.
func (c *Count) Statuses() []string {
	if c.statuses == nil {
		return nil
	}
	return *c.statuses
}

func (*Count) title() string { return "Counting" }

func (c *Count) bind(flags *pflag.FlagSet) {
	c.By = "motif"
	flags.Var(oneOf(&c.By, "motif", "site", "target"), "by", "`WHAT` each sample has a row for: motif, site or target")
	flags.Var(oneOf(&c.Format, "table", "tsv", "jsonl", "matrix"), "format",
		"`FORMAT` of counts: table, tsv, jsonl, or matrix with a column for each sample (default: table on a terminal, else tsv)")
	c.statuses = flags.StringSlice("status", nil, "print only the rows with a status in this `LIST`: found, partial, trace, not-found, not-covered")
	flags.BoolVar(&c.All, "all", false, "list every row in the table, not just the findings; the other formats always do")
	flags.StringVar(&c.Report, "report", "", "also write the counts to this HTML `FILE`, as one page that needs nothing else")
	bindThresholds(flags, &c.MinReads, &c.MinFraction)
}

// bindThresholds gives count and serve the same two flags, so that one file sets both alike.
func bindThresholds(flags *pflag.FlagSet, minReads *int, minFraction *float64) {
	*minReads, *minFraction = DefaultMinReads, DefaultMinFraction
	flags.Var(numberIn(minReads, func(reads int) bool { return reads >= 1 }, "at least 1"),
		"min-reads", "`N` reads make a motif found, and a site or a sample covered")
	flags.Var(numberIn(minFraction, func(share float64) bool { return share >= 0 && share <= 1 }, "from 0 to 1"),
		"min-fraction", "an allele in less than this `FRACTION` of its site's reads is a trace")
}

func (c *Count) validate() error {
	known := []string{"found", "partial", "trace", "not found", "not covered"}
	statuses := c.Statuses()
	for i, status := range statuses {
		statuses[i] = strings.NewReplacer("-", " ", "_", " ").Replace(strings.ToLower(strings.TrimSpace(status)))
		if !slices.Contains(known, statuses[i]) {
			return invalid("status", "%q is not one of found, partial, trace, not-found and not-covered", status)
		}
	}
	return nil
}

// OptionalSearch is a [Search] for a command that can do without motifs.
type OptionalSearch struct{ Search }

// Given reports whether the settings name any motifs.
func (s *OptionalSearch) Given() bool {
	return len(s.Patterns)+len(s.MotifFiles)+len(s.targets) > 0 || s.Variants != ""
}

func (s *OptionalSearch) validate() error {
	if !s.Given() {
		return nil
	}
	return s.Search.validate()
}
