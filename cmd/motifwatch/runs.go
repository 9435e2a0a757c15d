package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/service"
)

func (a *app) runsCommand() *cobra.Command {
	var listing config.Runs
	var server config.NATS
	cmd := &cobra.Command{
		Use:   "runs",
		Short: "List the runs in NATS with their sizes, or free one",
		Long:  `The oldest run comes first. Sizes are estimates, and add up to that of the hits stream.`,
		Example: `  # See what takes the room
  motifwatch runs
  # Free a run, and keep its counts
  motifwatch runs remove 5f2c0a17`,
		Annotations: commonFlags("json", "nats", "config"),
		Args:        cobra.NoArgs,
	}
	cmd.AddCommand(a.removeCommand())
	return a.command(cmd, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, &server, func(conn *bus.Conn) error { return a.listRuns(ctx, conn, listing.JSON) })
	}, &listing, &server)
}

func (a *app) removeCommand() *cobra.Command {
	var removal config.Removal
	var server config.NATS
	cmd := &cobra.Command{
		Use:   "remove RUN...",
		Short: "Free a run's hits, and keep its counts",
		Long: `Its counts and alerts stay, and its files are not searched again. If the run has ended,
the names of its reads go too, and it takes no more reads. Reads without a run are the run "".`,
		Example: `  # Save all hits, then free one run's
  motifwatch tail --all --idle 3s --format jsonl > hits.jsonl
  motifwatch runs remove 5f2c0a17`,
		Annotations: commonFlags("unrelayed", "nats", "config"),
		Args:        cobra.MinimumNArgs(1),
	}
	return a.command(cmd, func(ctx context.Context, names []string) error {
		return a.withStore(ctx, &server, func(conn *bus.Conn) error { return a.removeRuns(ctx, conn, names, removal.Unrelayed) })
	}, &removal, &server)
}

// withStore connects to streams that exist, and makes none.
func (a *app) withStore(ctx context.Context, server *config.NATS, use func(*bus.Conn) error) error {
	b, disconnect, err := service.Connect(ctx, server, service.Connection{ReadOnly: true, StreamsWait: time.Second}, a.log)
	if err != nil {
		return err
	}
	defer disconnect()
	conn := (*bus.Conn)(b)
	if !conn.Stores() {
		return bus.ErrNoJetStream
	}
	return use(conn)
}

// isCalled reports whether a user means a run, whose id may be cut short as in an alert.
func isCalled(run, given string) bool {
	return run == given || run == header.CanonicalRun(given) || report.ShortRun(run) == given
}

func (a *app) listRuns(ctx context.Context, conn *bus.Conn, asJSON bool) error {
	stored, err := runs.ListStored(ctx, conn)
	if err != nil {
		return err
	}
	if asJSON {
		out := json.NewEncoder(a.results(ctx))
		for _, run := range stored {
			err = cmp.Or(err, out.Encode(run))
		}
		return err
	}
	if err := writeRuns(a.results(ctx), stored); err != nil {
		return err
	}
	return a.logRoom(ctx, conn)
}

func writeRuns(out io.Writer, stored []*runs.Stored) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "run\tstate\tbegan\tsamples\treads\thits\tsize")
	for _, run := range stored {
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%s\t%s\t%s\n", cmp.Or(output.Printable(run.Name), `""`), run.State,
			run.First.Local().Format("2006-01-02 15:04"), run.Samples, grouped(run.Reads), grouped(run.Hits), bus.Size(run.Bytes))
	}
	return table.Flush()
}

func (a *app) logRoom(ctx context.Context, conn *bus.Conn) error {
	hits, err := conn.Stream(ctx, conn.Names().HitsStream())
	if err != nil {
		return err
	}
	info := hits.CachedInfo()
	text := "the hits stream holds " + bus.Size(int64(info.State.Bytes))
	if info.Config.MaxBytes > 0 {
		text += " of at most " + bus.Size(info.Config.MaxBytes)
	}
	a.log.Info(text)
	return nil
}

// removeRuns checks every name before it removes anything.
func (a *app) removeRuns(ctx context.Context, conn *bus.Conn, given []string, unrelayed bool) error {
	index, err := runs.LoadIndex(ctx, conn)
	if err != nil {
		return err
	}
	names := make([]string, len(given))
	for i := range given {
		names[i], err = findRun(index, given[i])
		if err != nil {
			return err
		}
	}
	for _, name := range names {
		hits, err := runs.Remove(ctx, conn, name, index.Runs[name], unrelayed)
		if errors.Is(err, runs.ErrUnrelayed) {
			err = fmt.Errorf("%w: wait for it, or give --unrelayed", err)
		}
		if err != nil {
			return fmt.Errorf("cannot remove run %q: %w", name, err)
		}
		a.log.Info(fmt.Sprintf("removed %s of run %q; its counts stay", counted(hits, "hit"), name))
	}
	return a.logRoom(ctx, conn)
}

func findRun(index *runs.Index, given string) (string, error) {
	if _, exact := index.Runs[given]; exact {
		return given, nil
	}
	var found []string
	for run := range index.Runs {
		if isCalled(run, given) {
			found = append(found, run)
		}
	}
	switch len(found) {
	case 0:
		return "", fmt.Errorf("no run %q is stored: motifwatch runs lists those that are", given)
	case 1:
		return found[0], nil
	}
	return "", fmt.Errorf("%d runs begin with %q: give the whole name", len(found), given)
}
