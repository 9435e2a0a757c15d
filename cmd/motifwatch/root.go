package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
)

// version is set by the linker in a release.
var version string

// An app is what every command has to work with.
type app struct {
	stdin, stdout, stderr *os.File
	// log is ready when a command runs.
	log     *slog.Logger
	general config.General
	screen  screen
	// stop ends the command's context.
	stop context.CancelCauseFunc
	// started says that the command line and settings were accepted.
	started bool
}

// commands lists the commands in the order of the help.
func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		a.countCommand(),
		a.serveCommand(),
		a.scanCommand(),
		a.publishCommand(),
		a.tailCommand(),
		a.runsCommand(),
		a.explainCommand(),
		a.testAlertCommand(),
		a.demoCommand(),
	}
}

func (a *app) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use: "motifwatch",
		Long: `motifwatch says which samples carry a mutation or a pathogen, while the sequencer is still running.
It also finds any motif in reads or genomes. Each base is weighed by its quality.`,
		Example: `  # See it work on simulated reads
  motifwatch demo
  # Which mutations and genomes each sample has
  motifwatch count --variants sites.vcf --reference genes.fa --target genomes.fa run/
  # The same during the run, with a live page
  motifwatch serve --variants sites.vcf --reference genes.fa --target genomes.fa --watch run/
  # Every place where a read has a motif
  motifwatch scan -p GAATTC reads.fq.gz`,
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Examples:", "Common jobs:", 1))
	root.SetVersionTemplate("motifwatch {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return config.FlagError(cmd.Flags(), err) })
	root.AddCommand(a.commands()...)
	addBuiltins(root)
	return root
}

// execute runs a command line, and returns the command that it names.
func execute(ctx context.Context, root *cobra.Command, args []string) (*cobra.Command, error) {
	if cmd, _, err := root.Find(args); err == nil {
		for _, arg := range args {
			if arg == "--" {
				break
			}
			// The parser would take -pvalue as the pattern "value".
			name, _, _ := strings.Cut(arg, "=")
			if len(name) > 2 && name[0] == '-' && cmd.Flags().Lookup(name[1:]) != nil {
				return cmd, fmt.Errorf("%s needs two dashes: -%[1]s", name)
			}
		}
	}
	root.SetArgs(args)
	return root.ExecuteContextC(ctx)
}

// command gives cmd the flags of its groups, and has it run once they are loaded and valid.
func (a *app) command(cmd *cobra.Command, run func(ctx context.Context, args []string) error, groups ...config.Group) *cobra.Command {
	groups = append(groups, &a.general)
	addFlags(cmd, groups)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if wantsAllHelp(cmd) {
			return cmd.Help()
		}
		warnings, err := config.Load(cmd.Flags(), os.Environ(), groups...)
		if err != nil {
			return err
		}
		a.started, a.log = true, a.newLogger()
		a.warn(warnings)
		return run(cmd.Context(), args)
	}
	return cmd
}

func versionText() string {
	name := version
	if build, ok := debug.ReadBuildInfo(); ok && name == "" {
		name = build.Main.Version
	}
	return name + " (" + runtime.Version() + ", " + runtime.GOOS + "/" + runtime.GOARCH + ")"
}
