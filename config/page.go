package config

import (
	"net"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

const liveTitle = "Live page"

// Page says where the live page, the metrics and the health checks are served.
type Page struct {
	// Address is a host and port, "auto", or empty for nowhere.
	Address string
	Token   Secret
}

func (*Page) title() string { return liveTitle }

func (w *Page) bind(flags *pflag.FlagSet) {
	flags.StringVar(&w.Address, "http", "auto",
		"`HOST:PORT` of the live page, /metrics, /healthz and /readyz; off for none; auto is 127.0.0.1:8480, or a free port if that is taken")
	flags.Var(&w.Token, "http-token", "`TOKEN` that the page and /metrics demand; needed beyond loopback")
}

func (w *Page) validate() error {
	switch w.Address {
	case "auto":
		return nil
	case "off":
		w.Address = ""
		return nil
	}
	_, port, err := net.SplitHostPort(w.Address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return invalid("http", "must be an address such as 127.0.0.1:8480, or auto, or off, not %q", w.Address)
	}
	if w.Token == "" && !naming.IsLoopback(w.Address) {
		return invalid("http", "%s reaches beyond this machine, which needs a token: set --http-token or MOTIFWATCH_HTTP_TOKEN, or use 127.0.0.1:%s", w.Address, port)
	}
	return nil
}
