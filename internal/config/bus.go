package config

import (
	"cmp"
	"errors"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/bus/embedded"
)

// defaultWait lets a script start serve and its clients in any order, and still fails on a wrong address.
const defaultWait = 15 * time.Second

// Bus holds how to reach NATS.
type Bus struct {
	// URL is empty if it was not given. It may hold a password.
	URL             Secret
	prefix          string
	wait            time.Duration
	token, password Secret
	credentials     bus.Credentials
}

// Title implements [Group].
func (*Bus) Title() string { return "NATS" }

// Flags implements [Group].
func (b *Bus) Flags(flags *pflag.FlagSet) {
	c := &b.credentials
	flags.Var(&b.URL, "nats", "`URL` of the NATS server, or several with commas (default: serve runs its own, and publish and tail use "+embedded.DefaultListen+")")
	flags.StringVar(&b.prefix, "subject", bus.DefaultPrefix, "`PREFIX` of all subjects; each prefix has streams of its own")
	flags.DurationVar(&b.wait, "nats-wait", 0, "`TIME` to wait for the server at start (default: 15s; for ever in serve and publish --follow)")
	flags.Var(&b.token, "nats-token", "authenticate with this `TOKEN`")
	flags.StringVar(&c.User, "nats-user", "", "authenticate as this `USER`")
	flags.Var(&b.password, "nats-password", "the user's `PASSWORD`")
	flags.StringVar(&c.CredsFile, "nats-creds", "", "authenticate with this credentials `FILE`")
	flags.StringVar(&c.NKeyFile, "nats-nkey", "", "authenticate with the NKey seed in this `FILE`")
	flags.StringVar(&c.CAFile, "nats-ca", "", "require TLS, and trust the authorities in this PEM `FILE`")
	flags.StringVar(&c.CertFile, "nats-cert", "", "PEM `FILE` of the client's TLS certificate")
	flags.StringVar(&c.KeyFile, "nats-key", "", "PEM `FILE` of that certificate's key")
}

// Validate implements [Group].
func (b *Bus) Validate() error {
	c := &b.credentials
	c.Token, c.Password = string(b.token), string(b.password)
	if _, err := bus.PublicURL(b.url()); err != nil {
		return Invalid("nats", "%w", err)
	}
	if _, err := bus.NewNames(b.prefix); err != nil {
		return Invalid("subject", "%w", err)
	}
	if b.wait < 0 {
		return Invalid("nats-wait", "must not be negative")
	}
	return cmp.Or(
		together(given{"nats-user", c.User}, given{"nats-password", c.Password}),
		together(given{"nats-cert", c.CertFile}, given{"nats-key", c.KeyFile}),
		atMostOne(given{"nats-token", c.Token}, given{"nats-user", c.User}, given{"nats-creds", c.CredsFile}, given{"nats-nkey", c.NKeyFile}),
		filesExist(given{"nats-creds", c.CredsFile}, given{"nats-nkey", c.NKeyFile},
			given{"nats-ca", c.CAFile}, given{"nats-cert", c.CertFile}, given{"nats-key", c.KeyFile}),
	)
}

func (b *Bus) url() string { return cmp.Or(string(b.URL), "nats://"+embedded.DefaultListen) }

// Options returns the options of a command that gives up if no server appears.
func (b *Bus) Options(log zerolog.Logger) bus.Options {
	o := b.PatientOptions(log)
	o.Wait = cmp.Or(o.Wait, defaultWait)
	return o
}

// PatientOptions returns the options of a command that runs unattended.
func (b *Bus) PatientOptions(log zerolog.Logger) bus.Options {
	return bus.Options{URL: b.url(), Prefix: b.prefix, Credentials: b.credentials, Wait: b.wait, Log: log}
}

// A given is a setting of text, which is empty if it was left out.
type given struct{ key, value string }

func together(a, b given) error {
	if a.value == "" {
		a, b = b, a
	}
	if a.value != "" && b.value == "" {
		return Invalid(a.key, "needs --%s too", b.key)
	}
	return nil
}

func atMostOne(settings ...given) error {
	var first string
	for _, s := range settings {
		if s.value != "" && first != "" {
			return Invalid(s.key, "cannot be used with --%s", first)
		}
		if s.value != "" {
			first = s.key
		}
	}
	return nil
}

// filesExist leaves out the path, in case a secret was given in place of its file.
func filesExist(settings ...given) error {
	for _, s := range settings {
		if _, err := os.Stat(s.value); s.value != "" && err != nil {
			return Invalid(s.key, "must name a file: %w", errors.Unwrap(err))
		}
	}
	return nil
}
