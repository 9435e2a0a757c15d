package config

import (
	"runtime"

	"github.com/spf13/pflag"
)

const fileKey = "config"

// General holds the settings of every command.
type General struct {
	// LogLevel is "debug", "info", "warn" or "error".
	LogLevel string
	// LogFormat is "text" or "json".
	LogFormat string
}

func (*General) title() string { return "General" }

func (g *General) bind(flags *pflag.FlagSet) {
	*g = General{LogLevel: "info", LogFormat: "text"}
	flags.String(fileKey, "", "YAML `FILE` of settings, which MOTIFWATCH_* variables and flags override")
	flags.Var(oneOf(&g.LogLevel, "debug", "info", "warn", "error"), "log-level", "least `LEVEL` to log: debug, info, warn or error")
	flags.Var(oneOf(&g.LogFormat, "text", "json"), "log-format", "`FORMAT` of the log on standard error: text or json")
}

func (*General) validate() error { return nil }

const maxThreads = 4096

// Threads holds the number of chunks to work on at once.
type Threads struct {
	// Count is at least 1 once validated.
	Count int
}

func (*Threads) title() string { return "General" }

func (t *Threads) bind(flags *pflag.FlagSet) {
	flags.VarP(numberIn(&t.Count, func(n int) bool { return 1 <= n && n <= maxThreads }, "from 1 to 4096"),
		"threads", "j", "search with `N` threads (default: one for each core)")
}

func (t *Threads) validate() error {
	if t.Count == 0 {
		t.Count = runtime.GOMAXPROCS(0)
	}
	return nil
}
