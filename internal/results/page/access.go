package page

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// Auto stands for port 8480 on loopback or, if something has that already, any free port.
const Auto = "auto"

// ErrExposed means that anyone on the network could read the run.
var ErrExposed = errors.New("reaches beyond this machine, which needs a token")

func listen(address string, hasToken bool) (net.Listener, error) {
	if address == Auto {
		return listenOnFirst("127.0.0.1:8480", "127.0.0.1:0")
	}
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, err
	}
	if !hasToken && !resolved.IP.IsLoopback() {
		return nil, fmt.Errorf("%s %w", address, ErrExposed)
	}
	return net.ListenTCP("tcp", resolved)
}

func listenOnFirst(addresses ...string) (listener net.Listener, err error) {
	for _, address := range addresses {
		listener, err = net.Listen("tcp", address)
		if err == nil {
			break
		}
	}
	return listener, err
}

func urlOf(listener net.Listener) string {
	host := listener.Addr().String()
	if address, err := netip.ParseAddrPort(host); err == nil && address.Addr().IsUnspecified() {
		host = fmt.Sprintf("localhost:%d", address.Port())
	}
	return "http://" + host + "/"
}

// guard demands the token. Without one it demands a loopback name instead, or any web site
// could read the run by pointing a name of its own at 127.0.0.1.
func guard(token string, next http.Handler) http.Handler {
	// Digests are compared so that the time taken does not tell the token's length.
	want := sha256.Sum256([]byte(token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		got := sha256.Sum256([]byte(tokenOf(r)))
		switch {
		case token == "" && !naming.IsLoopback(r.Host):
			http.Error(w, "Use localhost or 127.0.0.1. Any other name needs motifwatch to have --http-token.", http.StatusForbidden)
		case token != "" && subtle.ConstantTimeCompare(got[:], want[:]) != 1:
			w.Header().Set("WWW-Authenticate", `Basic realm="motifwatch", charset="UTF-8"`)
			http.Error(w, "Give the token as the password, with any user name, or as a bearer token.", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func tokenOf(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return token
	}
	return ""
}

// contentPolicy allows the page's own files and nothing else, and lets no string become markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

func withPolicy(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}
