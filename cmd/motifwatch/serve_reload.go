package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/service"
)

func serveGroups(search *config.Search, s *service.Settings) []config.Group {
	return []config.Group{search, &s.Serve, &s.Hits, &s.NATS, &s.Streams, &s.Watch, &s.Input, &s.Publish, &s.Threads, &s.Page, &s.Alerts}
}

// rereader returns a function that gathers the settings as a new start would. That also
// names the ones which a reload does not apply, and which are no longer as they are now.
func rereader(running *pflag.FlagSet) func() (*service.Settings, []string, error) {
	began := map[string]string{}
	running.VisitAll(func(flag *pflag.Flag) { began[flag.Name] = flag.Value.String() })
	return func() (settings *service.Settings, others []string, _ error) {
		if path := began["config"]; service.IsPipe(path) {
			return nil, nil, fmt.Errorf("the configuration file %s is a pipe, which cannot be read again", path)
		}
		settings = new(service.Settings)
		groups, cmd := append(serveGroups(new(config.Search), settings), new(config.General)), new(cobra.Command)
		addFlags(cmd, groups)
		cmd.InitDefaultHelpFlag()
		if err := cmd.ParseFlags(os.Args[1:]); err != nil {
			return nil, nil, err
		}
		if _, err := config.Load(cmd.Flags(), os.Environ(), groups...); err != nil {
			return nil, nil, err
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if flag.Name != "sample-sheet" && flag.Value.String() != began[flag.Name] {
				others = append(others, flag.Name)
			}
		})
		return settings, others, nil
	}
}
