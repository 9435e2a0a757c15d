package bus

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
)

// Options say where the bus is and how much it may keep.
type Options struct {
	// URL is a server's address, or several with commas between them.
	URL string
	// InProcess, if set, is connected to in place of URL.
	InProcess nats.InProcessConnProvider
	// Prefix defaults to [DefaultPrefix].
	Prefix      string
	Credentials Credentials
	// Wait is how long [Connect] waits for a server to appear. Zero means for ever.
	// A connection that was once made is always remade.
	Wait time.Duration
	// AllowCore accepts a server without JetStream, on which only [Conn.Sink] and [Conn.FollowHits] work.
	AllowCore bool
	// ReadsStream names an existing stream to take reads from, whatever its subjects.
	ReadsStream string
	Limits      Limits
	Log         zerolog.Logger
}

// Credentials prove who the client is, and whom it trusts. All are optional.
type Credentials struct {
	Token          string
	User, Password string
	// CredsFile holds a user JWT and its seed, NKeyFile a seed alone.
	CredsFile, NKeyFile string
	// CAFile holds the authorities to trust. CertFile and KeyFile are the client's certificate.
	CAFile, CertFile, KeyFile string
}

// Limits shape the streams that this package makes. A zero field means the default for a
// new stream and no change to an existing one.
type Limits struct {
	Replicas                             int
	ReadsBytes, HitsBytes, RejectedBytes int64
	// Keep is the age at which hits, markers and rejected messages are removed. Negative means never.
	Keep time.Duration
}

// Default sizes of the streams.
const (
	DefaultReadsBytes    = 1 << 30
	DefaultHitsBytes     = 8 << 30
	DefaultRejectedBytes = 256 << 20
	alertsBytes          = 64 << 20
)

// natsOptions reads the files that the credentials name.
func (c *Credentials) natsOptions() ([]nats.Option, error) {
	var options []nats.Option
	if c.Token != "" {
		options = append(options, nats.Token(c.Token))
	}
	if c.User != "" {
		options = append(options, nats.UserInfo(c.User, c.Password))
	}
	if c.CredsFile != "" {
		options = append(options, nats.UserCredentials(c.CredsFile))
	}
	if c.NKeyFile != "" {
		option, err := nats.NkeyOptionFromSeed(c.NKeyFile)
		if err != nil {
			return nil, fmt.Errorf("NKey file %s: %w", c.NKeyFile, err)
		}
		options = append(options, option)
	}
	if c.CAFile != "" {
		options = append(options, nats.RootCAs(c.CAFile))
	}
	if c.CertFile != "" {
		options = append(options, nats.ClientCert(c.CertFile, c.KeyFile))
	}
	return options, nil
}

// errURL never quotes the URL, which may hold a password.
var errURL = errors.New("must be like nats://host:4222 (or tls://, ws://, wss://), with commas between servers and %XX for punctuation in a password")

// PublicURL checks a list of server URLs and returns it without users, passwords and tokens.
func PublicURL(list string) (string, error) {
	var public []string
	for address := range strings.SplitSeq(list, ",") {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			// This may be the rest of a password with a comma in it.
			if len(public) > 0 && strings.Contains(address, "@") {
				return "", errURL
			}
			address = "nats://" + address
		}
		u, err := url.Parse(address)
		if err != nil || u.Hostname() == "" {
			return "", errURL
		}
		// An '@' after the host means that punctuation cut a password short, and part of it passed for the host.
		if strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errURL
		}
		switch u.Scheme {
		case "nats", "tls", "ws", "wss":
			public = append(public, u.Scheme+"://"+u.Host)
		default:
			return "", errURL
		}
	}
	return strings.Join(public, ","), nil
}
