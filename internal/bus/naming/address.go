package naming

import (
	"errors"
	"net/netip"
	"net/url"
	"strings"
)

// DefaultListen is where the embedded server listens, and where clients look for it, unless told otherwise.
const DefaultListen = "127.0.0.1:4222"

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

// IsLoopback reports whether a host, with or without a port, can only mean this machine.
func IsLoopback(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	address, err := netip.ParseAddr(name)
	return err == nil && address.IsLoopback() || strings.EqualFold(name, "localhost")
}
