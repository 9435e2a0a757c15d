package config

import "github.com/spf13/pflag"

// Demo holds which demo to run.
type Demo struct {
	Live bool
}

func (*Demo) title() string { return liveTitle }

func (d *Demo) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&d.Live, "live", false, "keep a simulated run going, with the live page and alerts, until Ctrl-C")
}

func (*Demo) validate() error { return nil }
