package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/output"
	"github.com/motifwatch/motifwatch/match"
)

type tailSettings struct {
	tail   config.Tail
	output config.Output
	bus    config.Bus
}

func (a *app) tailCommand() *cobra.Command {
	var s tailSettings
	cmd := &cobra.Command{
		Use:   "tail",
		Short: "Print hits or alerts from NATS",
		Long: `Tail prints hits as workers store them, each once, and carries on where it was after a lost connection.
Alerts are printed as JSON lines, or as their text in the table format.`,
		Example: `  motifwatch tail
  motifwatch tail --all --idle 3s --format jsonl > hits.jsonl
  motifwatch tail --alerts --nats nats://hub:4222`,
		Args: cobra.NoArgs,
	}
	return a.command(cmd, func(ctx context.Context, _ []string) error {
		return untilStopped(ctx, a.tail(ctx, &s))
	}, &s.tail, &s.output, &s.bus)
}

// untilStopped drops the error of a command whose normal end is a signal.
func untilStopped(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func (a *app) tail(ctx context.Context, s *tailSettings) error {
	format := s.output.Format
	if format.OfRecords() {
		return config.Usage(output.ErrNoLetters)
	}
	if s.tail.Alerts && (format == output.TSV || format == output.BED) {
		return config.Usage(fmt.Errorf("alerts have no %s format: use jsonl or table", format))
	}
	options := s.bus.Options(a.log)
	options.AllowCore = !s.tail.All && !s.tail.Alerts
	conn, err := bus.Connect(ctx, options)
	if err != nil {
		return err
	}
	defer conn.Close()
	if !conn.Stores() {
		a.log.Warn().Msg("the NATS server has no JetStream, so hits published during a lost connection are missed")
	}
	from := bus.FromNow
	if s.tail.All {
		from = bus.FromStart
	}

	if s.tail.Alerts {
		asText := format == output.Table || format == "" && isTerminal(a.stdout)
		return untilIdle(ctx, conn, s.tail.Idle, a.alertPrinter(a.results(ctx), asText), func(ctx context.Context, visit visitor) error {
			return conn.Follow(ctx, conn.Names().AlertsStream(), nil, from, visit)
		})
	}
	out := a.newOutput(ctx, &s.output)
	err = untilIdle(ctx, conn, s.tail.Idle, a.hitPrinter(out), func(ctx context.Context, visit visitor) error {
		return conn.FollowHits(ctx, from, visit)
	})
	return cmp.Or(untilStopped(ctx, err), out.Close())
}

type visitor = func(bus.Entry) error

// untilIdle runs follow until nothing has come for the idle time, if that is not zero. Time that is spent
// printing, without a connection, or with stored entries still to come does not count.
func untilIdle(ctx context.Context, conn *bus.Conn, idle time.Duration, visit visitor, follow func(context.Context, visitor) error) error {
	if idle == 0 {
		return follow(ctx, visit)
	}
	following, stop := context.WithCancel(ctx)
	defer stop()
	var busy, active atomic.Bool
	go func() {
		const steps = 10
		defer stop()
		for quiet := 0; quiet < steps && following.Err() == nil; {
			time.Sleep(idle / steps)
			if quiet++; active.Swap(false) || busy.Load() || !conn.Connected() {
				quiet = 0
			}
		}
	}()
	err := follow(following, func(entry bus.Entry) error {
		busy.Store(true)
		defer busy.Store(entry.Pending > 0)
		active.Store(true)
		return visit(entry)
	})
	return untilStopped(following, err)
}

func (a *app) hitPrinter(out *output.Writer) visitor {
	return func(entry bus.Entry) error {
		if entry.Marker != nil {
			return nil
		}
		var hit match.Hit
		if err := json.Unmarshal(entry.Data, &hit); err != nil {
			a.log.Warn().Err(err).Str("subject", entry.Subject).Msg("passed over a message that is not a hit")
			return nil
		}
		return out.WriteHits([]match.Hit{hit})
	}
}

func (a *app) alertPrinter(out io.Writer, asText bool) visitor {
	return func(entry bus.Entry) error {
		var alert struct {
			Text string `json:"text"`
		}
		var line bytes.Buffer
		if err := cmp.Or(json.Unmarshal(entry.Data, &alert), json.Compact(&line, entry.Data)); err != nil {
			a.log.Warn().Err(err).Str("subject", entry.Subject).Msg("passed over a message that is not an alert")
			return nil
		}
		if asText {
			line.Reset()
			line.WriteString(entry.Time.Local().Format(time.DateTime) + "  " + output.Printable(alert.Text))
		}
		line.WriteByte('\n')
		_, err := line.WriteTo(out)
		return err
	}
}
