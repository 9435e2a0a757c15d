package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/service"
)

func (a *app) testAlertCommand() *cobra.Command {
	var rules config.Alerts
	var server config.NATS
	cmd := &cobra.Command{
		Use:   "test-alert [RULE]...",
		Short: "Send a test alert",
		Long: `The alert is posted once to the webhook of each named rule of the configuration file, or of all
its rules. With --nats it also goes to the rule's subject and to the live page. Its state is
"test", and it changes no rule's counts.`,
		Example: `  # Try every rule's webhook
  motifwatch test-alert --config run.yaml
  # Try one rule, on the live page too
  motifwatch test-alert --config run.yaml --nats nats://127.0.0.1:4222 finding`,
		Annotations: commonFlags("config", "nats"),
	}
	return a.command(cmd, func(ctx context.Context, names []string) error {
		chosen, err := chooseRules(rules.Rules, names, server.URL != "")
		if err != nil {
			return config.Usage(err)
		}
		var conn *bus.Conn
		if server.URL != "" {
			b, disconnect, err := service.Connect(ctx, &server, service.Connection{ReadOnly: true, StreamsWait: time.Second}, a.log)
			if err != nil {
				return err
			}
			defer disconnect()
			conn = (*bus.Conn)(b)
		}
		var failures []error
		for _, rule := range chosen {
			if err := a.sendTestAlert(ctx, alerts.Rule(rule), conn); err != nil {
				failures = append(failures, fmt.Errorf("rule %q: %w", rule.Name, err))
			}
		}
		return errors.Join(failures...)
	}, &rules, &server)
}

func chooseRules(rules []config.Rule, names []string, withNATS bool) ([]config.Rule, error) {
	if len(rules) == 0 {
		return nil, errors.New("no alert rules: give --config a file that lists some under alerts")
	}
	for _, name := range names {
		if !slices.ContainsFunc(rules, func(r config.Rule) bool { return r.Name == name }) {
			return nil, fmt.Errorf("no alert rule is named %q", name)
		}
	}
	chosen := slices.DeleteFunc(rules, func(r config.Rule) bool {
		return len(names) > 0 && !slices.Contains(names, r.Name) || r.Webhook == "" && !withNATS
	})
	if len(chosen) == 0 {
		return nil, errors.New("nowhere to send it: give the rule a webhook, or give --nats")
	}
	return chosen, nil
}

// sendTestAlert leaves out NATS if conn is nil.
func (a *app) sendTestAlert(ctx context.Context, rule alerts.Rule, conn *bus.Conn) error {
	alert, out := rule.TestAlert(), a.results(ctx)
	if conn != nil {
		if err := alerts.Announce(ctx, conn, alert); err != nil {
			return err
		}
		fmt.Fprintf(out, "%s: published on %s\n", rule.Name, conn.Names().Alert(rule.Name))
	}
	if rule.Webhook != "" {
		if err := rule.Post(ctx, alert); err != nil {
			return err
		}
		fmt.Fprintf(out, "%s: the webhook accepted it\n", rule.Name)
	}
	return nil
}
