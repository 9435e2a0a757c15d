package config

import (
	"time"

	"github.com/spf13/pflag"
)

// Tail holds what tail prints, and for how long.
type Tail struct {
	All, Alerts bool
	// Idle is zero to wait for ever.
	Idle time.Duration
}

func (*Tail) title() string { return "Tailing" }

func (t *Tail) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&t.All, "all", false, "start with all that is stored, not only what comes from now on")
	flags.BoolVar(&t.Alerts, "alerts", false, "print alerts in place of hits")
	flags.DurationVar(&t.Idle, "idle", 0, "exit once nothing has come for this `TIME`, such as 3s")
}

func (t *Tail) validate() error {
	if t.Idle < 0 {
		return invalid("idle", "must not be negative")
	}
	return nil
}
