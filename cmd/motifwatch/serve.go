package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/cmd/motifwatch/internal/heap"
	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/internal/service/panel"
)

func (a *app) serveCommand() *cobra.Command {
	var search config.Search
	var s service.Settings
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Search reads as they come, with alerts and a live page",
		Long: `It takes reads from the folders of --watch and from NATS, and stores hits and alerts in NATS.
Without --nats, serve runs a NATS server of its own. With it, any number of workers share the
reads, and each hit is stored once. SIGINT or SIGTERM ends a worker when its chunks are done.
SIGHUP reloads the alert rules and the sample sheet.`,
		Example: `  # Follow a sequencer's folder for mutations and pathogens, and keep each run's table and report
  motifwatch serve --variants sites.vcf --reference genes.fa --target genomes.fa --watch /data --results out
  # With alerts, which need a file that has, say: alerts: [{name: finding, when: found}]
  motifwatch serve --config run.yaml
  # One of several workers on a cluster
  motifwatch serve -f barcodes.fa --nats nats://a:4222,nats://b:4222,nats://c:4222 --replicas 3`,
		Annotations: commonFlags("watch", "variants", "reference", "target", "motif-file", "sample-sheet", "config", "results", "min-reads", "min-fraction", "http", "store", "nats"),
		Args:        cobra.NoArgs,
	}
	return a.command(cmd, func(ctx context.Context, _ []string) error {
		// A large panel takes a while, and a signal that comes meanwhile must not be fatal either.
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		reread := rereader(cmd.Flags())
		matcher, err := a.compile(ctx, &search, &s.Input)
		if err != nil {
			return err
		}
		if s.NATS.URL == "" {
			expectServer(&search)
		}
		hooks := a.hooks()
		hooks.ReloadRequests, hooks.Reread = hangups, reread
		hooks.Described = describeServing(cmd.Flags())
		hooks.Formerly = func(ctx context.Context) string { return panel.UnplacedFingerprint(ctx, &search) }
		return untilStopped(ctx, service.Run(ctx, matcher, &s, hooks))
	}, serveGroups(&search, &s)...)
}

// expectServer prepares the heap for the embedded server, which caches its streams in blocks of megabytes.
func expectServer(search *config.Search) {
	// For variants, room has been made already.
	if search.Variants == "" {
		heap.ExpectLarge()
	}
	// Those blocks take no time to scan, so collecting sooner costs little.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(70)
	}
}

// describeServing lists the settings that bear on results. The others include a page's token, which a report must not pass on.
func describeServing(flags *pflag.FlagSet) []report.Setting {
	bearing := pflag.NewFlagSet("", pflag.ContinueOnError)
	for _, heading := range config.Bind([]config.Group{new(config.Search), new(config.Input), new(config.Count)}) {
		heading.Flags.VisitAll(func(flag *pflag.Flag) {
			if given := flags.Lookup(flag.Name); given != nil {
				bearing.AddFlag(given)
			}
		})
	}
	// A report is made long after the start.
	settings := slices.DeleteFunc(describeSettings(bearing, nil, true), func(s report.Setting) bool { return s.Name == "Made" })
	return append([]report.Setting{{Name: "Made", Value: "by motifwatch " + versionText()}}, settings...)
}

func (a *app) hooks() service.Hooks {
	return service.Hooks{Log: a.log, Notices: a.log, Watched: a.logPublished}
}
