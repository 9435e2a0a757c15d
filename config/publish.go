package config

import "github.com/spf13/pflag"

const (
	defaultOverlap = 4096
	// maxOverlap leaves most of a message for new text.
	maxOverlap = 250_000
)

// Publish holds how files are fed to NATS.
type Publish struct {
	Overlap int
	Resend  bool
}

func (*Publish) title() string { return "Publishing" }

func (p *Publish) bind(flags *pflag.FlagSet) {
	p.Overlap = defaultOverlap
	flags.Var(numberIn(&p.Overlap, func(n int) bool { return 0 <= n && n <= maxOverlap }, "from 0 to 250000"),
		"overlap", "`N` positions that a segment of a long record repeats; workers need their longest motif less one, and more with --gaps")
	flags.BoolVar(&p.Resend, "resend", false, "send even what was published before; hits that are still stored are not doubled")
}

func (*Publish) validate() error { return nil }
