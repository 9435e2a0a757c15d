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
	if s.tail.Alerts {
		asText := format == output.Table || format == "" && isTerminal(a.stdout)
		return followStream(ctx, conn, conn.Names().AlertsStream(), &s.tail, a.alertPrinter(a.results(ctx), asText))
	}
	out := a.newOutput(ctx, &s.output)
	err = followStream(ctx, conn, conn.Names().HitsStream(), &s.tail, a.hitPrinter(out))
	return cmp.Or(err, out.Close())
}

type visitor = func(bus.Entry) error

// followStream visits a stream's entries until ctx ends or they have stopped coming.
func followStream(ctx context.Context, conn *bus.Conn, stream string, s *config.Tail, visit visitor) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	latest := func() (uint64, error) {
		if !conn.Stores() {
			return 0, nil
		}
		return conn.Latest(ctx, stream)
	}
	var seen, visits atomic.Uint64
	if !s.All {
		sequence, err := latest()
		if err != nil {
			return err
		}
		seen.Store(sequence)
	}
	if s.Idle > 0 {
		// Silence alone may mean a slow reader or a server that is away, so the server must confirm it.
		go stopWhenIdle(ctx, stop, s.Idle, &visits, func() bool {
			sequence, err := latest()
			return err == nil && sequence <= seen.Load()
		})
	}
	counting := func(entry bus.Entry) error {
		defer seen.Store(entry.Sequence)
		visits.Add(1)
		return visit(entry)
	}
	if !conn.Stores() {
		return untilStopped(ctx, conn.FollowHits(ctx, bus.FromNow, counting))
	}
	return untilStopped(ctx, conn.Follow(ctx, stream, nil, seen.Load()+1, counting))
}

func stopWhenIdle(ctx context.Context, stop func(), idle time.Duration, visits *atomic.Uint64, caughtUp func() bool) {
	const steps = 10
	for quiet := 0; ctx.Err() == nil; {
		time.Sleep(idle / steps)
		if quiet++; visits.Swap(0) > 0 {
			quiet = 0
		}
		if quiet >= steps && caughtUp() && visits.Load() == 0 {
			stop()
		}
	}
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
