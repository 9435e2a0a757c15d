package config

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

// ErrUsage matches every error that a different command line or configuration would cure.
var ErrUsage = errors.New("bad usage")

// Usage marks an error as [ErrUsage] and leaves its text alone. It returns nil for nil.
func Usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

type usageError struct{ error }

func (e usageError) Unwrap() []error { return []error{e.error, ErrUsage} }

// invalid is how validate blames one setting. [Load] puts the place where it was set in front.
func invalid(key, format string, args ...any) error {
	return &invalidError{key: key, origin: key, cause: fmt.Errorf(format, args...)}
}

type invalidError struct {
	key, origin string
	cause       error
}

func (e *invalidError) Error() string { return e.origin + ": " + e.cause.Error() }
func (e *invalidError) Unwrap() error { return e.cause }

// FlagError rewords an error from parsing the command line so that it says what would be right.
func FlagError(flags *pflag.FlagSet, err error) error {
	if refused, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		flag := refused.GetFlag()
		return fmt.Errorf("%s: %w", flagName(flag), refusal(flag, refused.GetValue(), refused.Unwrap()))
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if advice := seqkitAdvice(unknown.GetSpecifiedName()); advice != "" && flags.Lookup("pattern") != nil {
			return fmt.Errorf("unknown flag %s; %s", flagName(&pflag.Flag{Name: unknown.GetSpecifiedName()}), advice)
		}
		if unknown.GetSpecifiedShortnames() != "" {
			// The rest of the word may be a secret.
			return fmt.Errorf("unknown flag -%s", unknown.GetSpecifiedName())
		}
		var names []string
		flags.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		if meant := nearest(unknown.GetSpecifiedName(), names); meant != "" {
			return fmt.Errorf("%w; did you mean --%s?", err, meant)
		}
	}
	return err
}

// seqkitAdvice says what to do here in place of a flag of seqkit's locate and grep.
func seqkitAdvice(name string) string {
	switch name {
	case "d", "degenerate":
		return "leave it out: IUPAC codes in a motif always stand for their letters"
	case "i", "ignore-case":
		return "leave it out: case is always ignored"
	case "o", "out-file":
		return "results go to standard output, so write > FILE, or | gzip > FILE.gz"
	case "c", "circular":
		return "a record is never read as a circle: to find a motif across the join, add the record's first bases, one fewer than the motif has, to its end"
	case "P", "only-positive-strand":
		return "use --strand forward"
	case "invert-match":
		return "use --invert --format fastq"
	}
	return ""
}

func flagName(flag *pflag.Flag) string {
	if len(flag.Name) == 1 {
		return "-" + flag.Name
	}
	return "--" + flag.Name
}

// refusal replaces the messages of pflag's own types, which quote Go's parsers.
func refusal(flag *pflag.Flag, value string, cause error) error {
	switch kind := flag.Value.Type(); {
	case errors.As(cause, new(wanted)):
	case kind == "bool":
		cause = wantBool
	case kind == "duration":
		cause = wantDuration
	case strings.HasPrefix(kind, "int"), strings.HasPrefix(kind, "uint"):
		cause = wantInteger
	case kind == "float64Slice":
		cause = wanted("numbers with commas between them")
	case strings.HasPrefix(kind, "float"):
		cause = wantNumber
	default:
		return cause
	}
	return fmt.Errorf("%w, not %q", cause, value)
}

// wanted is the error of a value that is not what it describes.
type wanted string

const (
	wantBool     wanted = "true or false"
	wantDuration wanted = "a time with its unit, such as 500ms, 3s or 10m"
	wantInteger  wanted = "a whole number"
	wantNumber   wanted = "a number"
)

func (w wanted) Error() string { return "must be " + string(w) }
