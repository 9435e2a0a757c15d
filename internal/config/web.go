package config

import (
	"net"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/connectors/web"
)

const liveTitle = "Live page"

// Demo holds which demo to run.
type Demo struct {
	Live bool
}

// Title implements [Group].
func (*Demo) Title() string { return liveTitle }

// Flags implements [Group].
func (d *Demo) Flags(flags *pflag.FlagSet) {
	flags.BoolVar(&d.Live, "live", false, "keep a simulated run going, with the live page and alerts, until Ctrl-C")
}

// Validate implements [Group].
func (*Demo) Validate() error { return nil }

// Web says where the live page, the metrics and the health checks are served.
type Web struct {
	// Address is empty for nowhere.
	Address string
	Token   Secret
}

// Title implements [Group].
func (*Web) Title() string { return liveTitle }

// Flags implements [Group].
func (w *Web) Flags(flags *pflag.FlagSet) {
	flags.StringVar(&w.Address, "http", web.Auto,
		"`HOST:PORT` of the live page, /metrics, /healthz and /readyz; off for none; auto is 127.0.0.1:8480, or a free port if that is taken")
	flags.Var(&w.Token, "http-token", "`TOKEN` that the page and /metrics demand; needed beyond loopback")
}

// Validate implements [Group].
func (w *Web) Validate() error {
	switch w.Address {
	case web.Auto:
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
		return Invalid("http", "must be an address such as 127.0.0.1:8480, or auto, or off, not %q", w.Address)
	}
	if w.Token == "" && !web.IsLoopback(w.Address) {
		return Invalid("http", "%s %w: set --http-token or MOTIFWATCH_HTTP_TOKEN, or use 127.0.0.1:%s", w.Address, web.ErrExposed, port)
	}
	return nil
}
