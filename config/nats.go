package config

import (
	"cmp"
	"errors"
	"os"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// NATS holds how to reach the server.
type NATS struct {
	// URL is empty if it was not given. It may hold a password.
	URL Secret
	// Prefix starts every subject.
	Prefix string
	// Domain is the JetStream domain, or empty for the server's own.
	Domain string
	// Wait is zero if it was not given.
	Wait        time.Duration
	Credentials Credentials
}

// Credentials prove who the client is, and say whom it trusts. All are optional.
type Credentials struct {
	Token    Secret
	User     string
	Password Secret
	// CredsFile holds a user JWT and its seed, NKeyFile a seed alone.
	CredsFile, NKeyFile string
	// CAFile holds the authorities to trust. CertFile and KeyFile are the client's certificate.
	CAFile, CertFile, KeyFile string
}

func (*NATS) title() string { return "NATS" }

func (n *NATS) bind(flags *pflag.FlagSet) {
	c := &n.Credentials
	flags.Var(&n.URL, "nats", "`URL` of the NATS server, or several with commas (default: serve runs its own, and publish and tail use "+naming.DefaultListen+")")
	flags.StringVar(&n.Prefix, "subject", naming.DefaultPrefix, "`PREFIX` of all subjects; each prefix has streams of its own")
	flags.StringVar(&n.Domain, "nats-domain", "", "JetStream `DOMAIN` of the streams, when the server is a leaf node and they are on its hub")
	flags.DurationVar(&n.Wait, "nats-wait", 0, "`TIME` to wait for the server at start (default: 15s; for ever in serve and publish --follow)")
	flags.Var(&c.Token, "nats-token", "authenticate with this `TOKEN`")
	flags.StringVar(&c.User, "nats-user", "", "authenticate as this `USER`")
	flags.Var(&c.Password, "nats-password", "the user's `PASSWORD`")
	flags.StringVar(&c.CredsFile, "nats-creds", "", "authenticate with this credentials `FILE`")
	flags.StringVar(&c.NKeyFile, "nats-nkey", "", "authenticate with the NKey seed in this `FILE`")
	flags.StringVar(&c.CAFile, "nats-ca", "", "require TLS, and trust the authorities in this PEM `FILE`")
	flags.StringVar(&c.CertFile, "nats-cert", "", "PEM `FILE` of the client's TLS certificate")
	flags.StringVar(&c.KeyFile, "nats-key", "", "PEM `FILE` of that certificate's key")
}

func (n *NATS) validate() error {
	c := &n.Credentials
	if _, err := naming.PublicURL(string(n.URL)); n.URL != "" && err != nil {
		return invalid("nats", "%w", err)
	}
	if _, err := naming.New(n.Prefix); err != nil {
		return invalid("subject", "%w", err)
	}
	if strings.ContainsAny(n.Domain, ". \t*>") {
		return invalid("nats-domain", "must be one word, without dots or wildcards")
	}
	if n.Wait < 0 {
		return invalid("nats-wait", "must not be negative")
	}
	return cmp.Or(
		together(given{"nats-user", c.User}, given{"nats-password", string(c.Password)}),
		together(given{"nats-cert", c.CertFile}, given{"nats-key", c.KeyFile}),
		atMostOne(given{"nats-token", string(c.Token)}, given{"nats-user", c.User}, given{"nats-creds", c.CredsFile}, given{"nats-nkey", c.NKeyFile}),
		filesExist(given{"nats-creds", c.CredsFile}, given{"nats-nkey", c.NKeyFile},
			given{"nats-ca", c.CAFile}, given{"nats-cert", c.CertFile}, given{"nats-key", c.KeyFile}),
	)
}

// A given is a setting of text, which is empty if it was left out.
type given struct{ key, value string }

func together(a, b given) error {
	if a.value == "" {
		a, b = b, a
	}
	if a.value != "" && b.value == "" {
		return invalid(a.key, "needs --%s too", b.key)
	}
	return nil
}

func atMostOne(settings ...given) error {
	var first string
	for _, s := range settings {
		if s.value != "" && first != "" {
			return invalid(s.key, "cannot be used with --%s", first)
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
			return invalid(s.key, "must name a file: %w", errors.Unwrap(err))
		}
	}
	return nil
}
