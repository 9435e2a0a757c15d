package config

import (
	"cmp"
	"errors"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/bus/embedded"
)

const (
	defaultStore = "motifwatch-store"
	// maxOverlap leaves most of a message for new text.
	maxOverlap = 250_000
)

// Serve holds the settings of a worker and its embedded server.
type Serve struct {
	ReplacePanel bool
	ReadsStream  string
	server       embedded.Options
}

// Title implements [Group].
func (*Serve) Title() string { return "Serving" }

// Flags implements [Group].
func (s *Serve) Flags(flags *pflag.FlagSet) {
	flags.StringVar(&s.server.Listen, "listen", "", "`HOST:PORT` of the embedded server; beyond loopback it needs --nats-token, --nats-user or --nats-nkey (default "+embedded.DefaultListen+")")
	flags.StringVar(&s.server.Store, "store", "", "`DIR` of the embedded server's data (default ./"+defaultStore+")")
	flags.StringVar(&s.server.CertFile, "listen-cert", "", "PEM `FILE` of the embedded server's certificate, which turns TLS on")
	flags.StringVar(&s.server.KeyFile, "listen-key", "", "PEM `FILE` of that certificate's key")
	flags.StringVar(&s.ReadsStream, "reads-stream", "", "take reads from the existing stream of this `NAME`, whatever its subjects")
	flags.BoolVar(&s.ReplacePanel, "replace-panel", false, "take over from stopped workers that had other motifs or thresholds")
}

// Validate implements [Group].
func (s *Serve) Validate() error {
	certificate, key := given{"listen-cert", s.server.CertFile}, given{"listen-key", s.server.KeyFile}
	return cmp.Or(together(certificate, key), filesExist(certificate, key))
}

// Embedded returns the options of the embedded server, or nil if there is another to connect to.
// Any error is bad usage.
func (s *Serve) Embedded(b *Bus, log zerolog.Logger) (*embedded.Options, error) {
	o := s.server
	if b.URL != "" {
		if cmp.Or(o.Listen, o.Store, o.CertFile) != "" {
			return nil, Usage(errors.New("--listen, --listen-cert and --store are for the embedded server, which does not run with --nats"))
		}
		return nil, nil
	}
	if b.credentials.CredsFile != "" {
		return nil, Usage(errors.New("--nats-creds needs --nats; the embedded server takes --nats-token, --nats-user or --nats-nkey"))
	}
	o.Listen, o.Store = cmp.Or(o.Listen, embedded.DefaultListen), cmp.Or(o.Store, defaultStore)
	o.Credentials, o.Log = b.credentials, log
	switch err := o.CheckListen(); {
	case errors.Is(err, embedded.ErrExposed):
		return nil, Usage(Invalid("--listen", "%w: give --nats-token, --nats-user or --nats-nkey", err))
	case err != nil:
		return nil, Usage(Invalid("--listen", "%w", err))
	}
	return &o, nil
}

// Publish holds how files are fed to NATS.
type Publish struct {
	Options bus.PublishOptions
}

// Title implements [Group].
func (*Publish) Title() string { return "Publishing" }

// Flags implements [Group].
func (p *Publish) Flags(flags *pflag.FlagSet) {
	p.Options.Overlap = bus.DefaultOverlap
	flags.Var(Number(&p.Options.Overlap, func(n int) bool { return 0 <= n && n <= maxOverlap }, "from 0 to 250000"),
		"overlap", "`N` positions that a piece of a long record repeats; workers need their longest motif less one, and more with --gaps")
	flags.BoolVar(&p.Options.Resend, "resend", false, "send even what was published before; hits that are still stored are not doubled")
}

// Validate implements [Group].
func (*Publish) Validate() error { return nil }

// Tail holds what tail prints, and for how long.
type Tail struct {
	All, Alerts bool
	// Idle is zero to wait for ever.
	Idle time.Duration
}

// Title implements [Group].
func (*Tail) Title() string { return "Tailing" }

// Flags implements [Group].
func (t *Tail) Flags(flags *pflag.FlagSet) {
	flags.BoolVar(&t.All, "all", false, "start with all that is stored, not only what comes from now on")
	flags.BoolVar(&t.Alerts, "alerts", false, "print alerts in place of hits")
	flags.DurationVar(&t.Idle, "idle", 0, "exit once nothing has come for this `TIME`, such as 3s")
}

// Validate implements [Group].
func (t *Tail) Validate() error {
	if t.Idle < 0 {
		return Invalid("idle", "must not be negative")
	}
	return nil
}
