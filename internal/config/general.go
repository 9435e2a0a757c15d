package config

import (
	"runtime"

	"github.com/spf13/pflag"
)

const fileKey = "config"

// General holds the settings of every command.
type General struct {
	// LogLevel is a name that zerolog knows.
	LogLevel string
	// LogFormat is "text" or "json".
	LogFormat string
}

// Title implements [Group].
func (*General) Title() string { return "General" }

// Flags implements [Group].
func (g *General) Flags(flags *pflag.FlagSet) {
	*g = General{LogLevel: "info", LogFormat: "text"}
	flags.String(fileKey, "", "YAML `FILE` of settings, which MOTIFWATCH_* variables and flags override")
	flags.Var(Choice(&g.LogLevel, "debug", "info", "warn", "error"), "log-level", "least `LEVEL` to log: debug, info, warn or error")
	flags.Var(Choice(&g.LogFormat, "text", "json"), "log-format", "`FORMAT` of the log on standard error: text or json")
}

// Validate implements [Group].
func (*General) Validate() error { return nil }

const maxThreads = 4096

// Threads holds the number of chunks to work on at once.
type Threads struct {
	// Count is at least 1 once validated.
	Count int
}

// Title implements [Group].
func (*Threads) Title() string { return "General" }

// Flags implements [Group].
func (t *Threads) Flags(flags *pflag.FlagSet) {
	flags.VarP(Number(&t.Count, func(n int) bool { return 1 <= n && n <= maxThreads }, "from 1 to 4096"),
		"threads", "j", "search with `N` threads (default: one for each core)")
}

// Validate implements [Group].
func (t *Threads) Validate() error {
	if t.Count == 0 {
		t.Count = runtime.GOMAXPROCS(0)
	}
	return nil
}
