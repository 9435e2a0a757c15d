package service

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/page"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

const defaultStore = "motifwatch-store"

// serverOptions returns the options of the embedded server, or nil if there is another to connect to.
func serverOptions(s *config.Serve, n *config.NATS) (*embedded.Options, error) {
	if n.URL != "" {
		if cmp.Or(s.Listen, s.Store, s.CertFile) != "" {
			return nil, errors.New("--listen, --listen-cert and --store are for the embedded server, which does not run with --nats")
		}
		return nil, nil
	}
	if n.Domain != "" {
		return nil, errors.New("--nats-domain needs --nats; the embedded server has its own JetStream")
	}
	if n.Credentials.CredsFile != "" {
		return nil, errors.New("--nats-creds needs --nats; the embedded server takes --nats-token, --nats-user or --nats-nkey")
	}
	o := &embedded.Options{
		Listen: cmp.Or(s.Listen, naming.DefaultListen), Store: cmp.Or(s.Store, defaultStore),
		CertFile: s.CertFile, KeyFile: s.KeyFile, Credentials: n.Credentials,
	}
	switch err := o.CheckListen(); {
	case errors.Is(err, embedded.ErrExposed):
		return nil, fmt.Errorf("--listen: %w: give --nats-token, --nats-user or --nats-nkey", err)
	case err != nil:
		return nil, fmt.Errorf("--listen: %w", err)
	}
	return o, nil
}

// checkRelay refuses subjects on which the copies would be searched, stored again, or reach plain subscribers a second time.
func checkRelay(relay, prefix string) error {
	for _, kind := range [...]string{"reads", "hits", "alerts", "rejected", "stored", "state"} {
		if relay != "" && (relay == prefix || strings.HasPrefix(relay+".", prefix+"."+kind+".")) {
			return fmt.Errorf("--relay: %s is among motifwatch's own subjects; choose another, such as %s.relayed", relay, prefix)
		}
	}
	return nil
}

// thresholdsOf takes settings that no flags have filled for the defaults.
func thresholdsOf(s *config.Serve) tally.Thresholds {
	if s.MinReads == 0 {
		return report.DefaultThresholds()
	}
	return tally.Thresholds{Reads: int64(s.MinReads), Fraction: s.MinFraction}
}

// checkRules refuses a rule that does not fit the motifs, and warns of one that may not do what was meant.
func (s *service) checkRules(settings []config.Rule) (rules []alerts.Rule, _ error) {
	for _, setting := range settings {
		rule := alerts.Rule(setting)
		if rule.When != "" {
			rule.MinReads, rule.MinFraction = int(s.Least.Reads), s.Least.Fraction
		}
		if err := rule.Check(s.Panel.Motifs); err != nil {
			return nil, fmt.Errorf("alert rule %q: %w", rule.Name, err)
		}
		if doubt := rule.Doubt(s.Panel.Motifs); doubt != "" {
			s.Log.Warn(fmt.Sprintf("alert rule %q: %s", rule.Name, doubt))
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// Keeping returns which hits to print or store, and a matcher that spends no time on the placed reference hits that are not among them.
func Keeping(matcher *match.Matcher, hits config.Hits) (*match.Matcher, tally.Kept) {
	layout := (*calls.Layout)(matcher.Layout())
	placesVariants := layout != nil && len(layout.Description().Sites) > 0
	kept := tally.KeepAll
	switch {
	case hits.Which != "":
		kept = tally.Kept(hits.Which)
	case placesVariants && layout.Dense():
		kept = tally.KeepFindings
	}
	if placesVariants && kept != tally.KeepAll {
		matcher = matcher.WithoutReference()
	}
	return matcher, kept
}

func startPage(settings *config.Page, trouble func() string, log *slog.Logger) (*page.Server, error) {
	server, err := page.Start(settings.Address, string(settings.Token), trouble, log)
	switch {
	case errors.Is(err, page.ErrExposed):
		return nil, config.Usage(fmt.Errorf("--http: %w", err))
	case err != nil:
		return nil, fmt.Errorf("cannot serve the live page (choose another --http, or off): %w", err)
	}
	return server, nil
}
