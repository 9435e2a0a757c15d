package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/match"
)

type tailSettings struct {
	tail   config.Tail
	output config.Output
	nats   config.NATS
}

func (a *app) tailCommand() *cobra.Command {
	var s tailSettings
	cmd := &cobra.Command{
		Use:   "tail",
		Short: "Print hits or alerts from NATS",
		Long: `Hits are printed as workers store them, each once, also across a lost connection.
Alerts are printed as JSON lines, or as their text in the table format.`,
		Example: `  # Every alert so far, and each new one
  motifwatch tail --alerts --all
  # Hits from now on, from another machine
  motifwatch tail --nats nats://hub:4222
  # Save all stored hits
  motifwatch tail --all --idle 3s --format jsonl > hits.jsonl`,
		Annotations: commonFlags("alerts", "all", "idle", "format", "nats", "config"),
		Args:        cobra.NoArgs,
	}
	return a.command(cmd, func(ctx context.Context, _ []string) error {
		return untilStopped(ctx, a.tail(ctx, &s))
	}, &s.tail, &s.output, &s.nats)
}

func (a *app) tail(ctx context.Context, s *tailSettings) error {
	format := output.Format(s.output.Format)
	if format.OfRecords() {
		return config.Usage(output.ErrNoLetters)
	}
	if s.tail.Alerts && (format == output.TSV || format == output.BED) {
		return config.Usage(fmt.Errorf("alerts have no %s format: use jsonl or table", format))
	}
	b, disconnect, err := service.Connect(ctx, &s.nats, service.Connection{ReadOnly: true, StreamsWait: cmp.Or(s.nats.Wait, s.tail.Idle)}, a.log)
	if err != nil {
		return err
	}
	defer disconnect()
	o := nats.FollowOptions{All: s.tail.All, Idle: s.tail.Idle}
	if s.tail.Alerts {
		asText := format == output.Table || format == "" && isTerminal(a.stdout)
		return b.FollowAlerts(ctx, o, alertPrinter(a.results(ctx), asText))
	}
	out := a.newOutput(ctx, &s.output, false)
	err = b.FollowHits(ctx, o, func(hit match.Hit) error { return out.WriteHits([]match.Hit{hit}) })
	return cmp.Or(untilStopped(ctx, err), out.Close())
}

func alertPrinter(out io.Writer, asText bool) func(nats.Alert) error {
	return func(alert nats.Alert) error {
		var line bytes.Buffer
		if asText {
			line.WriteString(alert.Stored.Local().Format(time.DateTime) + "  " + output.Printable(alert.Text))
		} else if err := json.Compact(&line, alert.JSON); err != nil {
			return err
		}
		line.WriteByte('\n')
		_, err := line.WriteTo(out)
		return err
	}
}
