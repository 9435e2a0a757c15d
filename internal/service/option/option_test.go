package option

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestOnlyNamesAreReworded(t *testing.T) {
	inner := Errorf("%w in %s: give %v", io.EOF, "Options.Gaps", Z)
	err := errors.Join(fmt.Errorf("Options.Z: %w", Errorf("%w, or %v", inner, Best)), Errorf("no %v", Gaps))
	for wording, want := range map[Wording]string{
		Fields: "Options.Z: EOF in Options.Gaps: give Options.Z, or Options.Best\nno Options.Gaps",
		Flags:  "Options.Z: EOF in Options.Gaps: give -z, or --best\nno --gaps",
	} {
		if got := wording.Text(err); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Error("the cause is lost")
	}
	if got := Flags.Sprintf("%s: use %v", "Options.Z", Z); got != "Options.Z: use -z" {
		t.Errorf("got %q", got)
	}
}
