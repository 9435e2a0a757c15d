package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestHelpIsShortAndTheRestIsAFlagAway(t *testing.T) {
	t.Parallel()
	const screenLines, flagLines = 44, 24
	for _, cmd := range new(app).commands() {
		help := func(flag string) string {
			text, err := exec.Command("motifwatch", cmd.Name(), flag).Output()
			if err != nil {
				t.Fatalf("%s %s: %v", cmd.Name(), flag, err)
			}
			return string(text)
		}
		short, full := help("--help"), help("--help-all")
		_, flags, hasCommon := strings.Cut(short, "Common flags:")
		flags, _, _ = strings.Cut(flags, "\n\n")
		if !hasCommon || strings.Count(short, "\n") > screenLines || strings.Count(flags, "\n") > flagLines {
			t.Errorf("%s --help must fit its common flags on a screen:\n%s", cmd.Name(), short)
		}
		if !strings.HasPrefix(short, cmd.Short+".\n\nCommon jobs:\n  # ") {
			t.Errorf("%s --help must start with the common jobs:\n%s", cmd.Name(), short)
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !strings.Contains(full, " --"+flag.Name+" ") {
				t.Errorf("%s --help-all lacks --%s", cmd.Name(), flag.Name)
			}
		})
	}
}
