package config

import (
	"cmp"

	"github.com/motifwatch/motifwatch/internal/bus/naming"

	"github.com/spf13/pflag"
)

// Serve holds the settings of a worker and its embedded server.
type Serve struct {
	ReplacePanel bool
	ReadsStream  string
	// Relay is the prefix of the subjects to copy each hit to, or empty.
	Relay string
	// Results is the folder for the tables and reports of ended runs, or empty.
	Results string
	// MinReads and MinFraction are as in [Count].
	MinReads    int
	MinFraction float64
	// The rest is for the embedded server. Each is empty if it was not given.
	Listen, Store     string
	CertFile, KeyFile string
}

func (*Serve) title() string { return "Serving" }

func (s *Serve) bind(flags *pflag.FlagSet) {
	flags.StringVar(&s.Results, "results", "", "write each ended run's table and report to the folder `DIR`")
	bindThresholds(flags, &s.MinReads, &s.MinFraction)
	flags.StringVar(&s.Listen, "listen", "", "`HOST:PORT` of the embedded server; beyond loopback it needs --nats-token, --nats-user or --nats-nkey (default "+naming.DefaultListen+")")
	flags.StringVar(&s.Store, "store", "", "`DIR` of the embedded server's data (default ./motifwatch-store)")
	flags.StringVar(&s.CertFile, "listen-cert", "", "PEM `FILE` of the embedded server's certificate, which turns TLS on")
	flags.StringVar(&s.KeyFile, "listen-key", "", "PEM `FILE` of that certificate's key")
	flags.StringVar(&s.ReadsStream, "reads-stream", "", "take reads from the existing stream of this `NAME`, whatever its subjects")
	flags.StringVar(&s.Relay, "relay", "", "copy each hit, with a message id, to `PREFIX`.<sample>.<motif> for a stream of your own")
	flags.BoolVar(&s.ReplacePanel, "replace-panel", false, "take over from stopped workers that had other motifs or thresholds")
}

func (s *Serve) validate() error {
	if _, err := naming.New(s.Relay); s.Relay != "" && err != nil {
		return invalid("relay", "%w", err)
	}
	certificate, key := given{"listen-cert", s.CertFile}, given{"listen-key", s.KeyFile}
	return cmp.Or(together(certificate, key), filesExist(certificate, key))
}
