package config

import "github.com/spf13/pflag"

// Runs holds how the stored runs are listed.
type Runs struct{ JSON bool }

func (*Runs) title() string { return "Stored runs" }

func (r *Runs) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&r.JSON, "json", false, "list the runs as JSON lines")
}

func (*Runs) validate() error { return nil }

// Removal holds how a stored run is removed.
type Removal struct{ Unrelayed bool }

func (*Removal) title() string { return "Stored runs" }

func (r *Removal) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&r.Unrelayed, "unrelayed", false, "remove even the hits that a relay has not passed on")
}

func (*Removal) validate() error { return nil }
