package main

import (
	"cmp"
	"regexp"
)

// flagOf gives the flag for each option that a library's errors and warnings name.
var flagOf = map[string]string{
	"Options.Alphabet":          "--alphabet",
	"Options.Background":        "--background",
	"Options.Best":              "--best",
	"Options.Domain":            "--nats-domain",
	"Options.Gaps":              "--gaps",
	"Options.IncludeFailed":     "--include-failed",
	"Options.Interleaved":       "--interleaved",
	"Options.Mismatches":        "-m",
	"Options.Paired":            "--paired",
	"Options.Phred":             "--phred",
	"Options.Prefix":            "--subject",
	"Options.Pseudocount":       "--pseudocount",
	"Options.PValue":            "--pvalue",
	"Options.SampleFrom":        "--sample-from",
	"Options.SkipDuplexParents": "--skip-duplex-parents",
	"Options.WeightedCodes":     "--weighted-codes",
	"Options.Z":                 "-z",
	"PublishOptions.Overlap":    "--overlap",
}

var optionName = regexp.MustCompile(`\b[A-Za-z]*Options\.[A-Z]\w*`)

// withFlags puts flags in place of the options that a message names. All that is logged or reported passes through it.
func withFlags(message string) string {
	return optionName.ReplaceAllStringFunc(message, func(option string) string { return cmp.Or(flagOf[option], option) })
}
