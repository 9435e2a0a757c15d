package config

import "github.com/spf13/pflag"

// Explain holds what explain prints.
type Explain struct {
	List bool
}

func (*Explain) title() string { return "Explaining" }

func (e *Explain) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&e.List, "list", false, "print every motif as it was read, and nothing else")
}

func (*Explain) validate() error { return nil }
