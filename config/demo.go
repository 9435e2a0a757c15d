package config

import "github.com/spf13/pflag"

// Demo holds which demo to run.
type Demo struct {
	Live bool
	// Write is a folder to write the simulated files to, in place of running them.
	Write string
}

func (*Demo) title() string { return liveTitle }

func (d *Demo) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&d.Live, "live", false, "keep a simulated run going, with the live page and alerts, until Ctrl-C")
	flags.StringVar(&d.Write, "write", "", "write the tutorial's simulated files to this new `DIR`, and run nothing")
}

func (d *Demo) validate() error {
	if d.Live && d.Write != "" {
		return invalid("write", "runs nothing, so it cannot go with --live")
	}
	return nil
}
