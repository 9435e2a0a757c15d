// Package option lets a message name an option in its reader's terms: Options.Gaps for a program, and --gaps for the command's user.
package option

import (
	"fmt"
	"slices"
	"strings"
)

// A Name is an option's field and the flag that sets it. It prints as the field.
type Name struct{ Field, Flag string }

func (n Name) String() string { return n.Field }

// The options that messages name.
var (
	Alphabet          = Name{"Options.Alphabet", "--alphabet"}
	Annotation        = Name{"Files.Annotation", "--annotation"}
	Best              = Name{"Options.Best", "--best"}
	Domain            = Name{"Options.Domain", "--nats-domain"}
	Ends              = Name{"Options.Ends", "--ends"}
	Target            = Name{"Motif.Locus", "--target"}
	TargetTable       = Name{"motif.AssignTargets", "--target-table"}
	Flanks            = Name{"Options.Flanks", "--flanks"}
	Gaps              = Name{"Options.Gaps", "--gaps"}
	Hits              = Name{"Options.SkipReference", "--hits"}
	IncludeFailed     = Name{"Options.IncludeFailed", "--include-failed"}
	Interleaved       = Name{"Options.Interleaved", "--interleaved"}
	MinIdentity       = Name{"Options.MinIdentity", "--min-identity"}
	Mismatches        = Name{"Options.Mismatches", "-m"}
	NameField         = Name{"Files.NameField", "--name-field"}
	Overlap           = Name{"PublishOptions.Overlap", "--overlap"}
	Paired            = Name{"Options.Paired", "--paired"}
	Phred             = Name{"Options.Phred", "--phred"}
	Prefix            = Name{"Options.Prefix", "--subject"}
	Primers           = Name{"Files.Primers", "--primers"}
	PValue            = Name{"Options.PValue", "--pvalue"}
	Run               = Name{"Origin.Run", "--run"}
	SampleSheet       = Name{"Options.SampleSheet", "--sample-sheet"}
	SkipFlagged       = Name{"Options.SkipFlagged", "--skip-flagged"}
	SampleFrom        = Name{"Options.SampleFrom", "--sample-from"}
	SequenceColumns   = Name{"TableColumns.Sequences", "--sequence-column"}
	SkipBad           = Name{"Files.SkipBad", "--skip-bad"}
	SkipDuplexParents = Name{"Options.SkipDuplexParents", "--skip-duplex-parents"}
	Z                 = Name{"Options.Z", "-z"}
)

// A Wording says how options are named. A warning is plain text, so whoever gives one must know the wording.
type Wording bool

// The wordings.
const (
	Fields Wording = false
	Flags  Wording = true
)

// Sprintf is [fmt.Sprintf], with each [Name] among the arguments in this wording.
func (w Wording) Sprintf(format string, args ...any) string {
	if w == Fields {
		return fmt.Sprintf(format, args...)
	}
	return fmt.Sprintf(format, asFlags(args)...)
}

func asFlags(args []any) []any {
	args = slices.Clone(args)
	for i, arg := range args {
		if name, ok := arg.(Name); ok {
			args[i] = name.Flag
		}
	}
	return args
}

// A namingError reads in the wording [Fields], and keeps the other.
type namingError struct {
	inFields, inFlags error
}

func (e *namingError) Error() string { return e.inFields.Error() }
func (e *namingError) Unwrap() error { return e.inFields }

// Errorf is [fmt.Errorf] for an error that has a [Name] among its arguments. Wrap it with %w only, or [Wording.Text] cannot find it.
func Errorf(format string, args ...any) error {
	return &namingError{fmt.Errorf(format, args...), fmt.Errorf(format, asFlags(args)...)}
}

// Text returns an error's message in this wording. All else in it, such as a file's name, stays as it is.
func (w Wording) Text(err error) string {
	if w == Fields {
		return err.Error()
	}
	return reword(err.Error(), err)
}

func reword(text string, err error) string {
	switch err := err.(type) { //nolint:errorlint // Every error of the tree is visited.
	case *namingError:
		return reword(strings.ReplaceAll(text, err.Error(), err.inFlags.Error()), err.inFields)
	case interface{ Unwrap() error }:
		return reword(text, err.Unwrap())
	case interface{ Unwrap() []error }:
		for _, cause := range err.Unwrap() {
			text = reword(text, cause)
		}
	}
	return text
}
