package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/motifwatch/motifwatch/config"
)

// addFlags gives a command its groups' flags, their completions, and help with a heading for each group.
func addFlags(cmd *cobra.Command, groups []config.Group) {
	headings := config.Bind(groups)
	for _, heading := range headings {
		cmd.Flags().AddFlagSet(heading.Flags)
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if value, ok := flag.Value.(interface{ Choices() []string }); ok {
			cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(value.Choices(), cobra.ShellCompDirectiveNoFileComp)))
		}
	})
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := io.WriteString(cmd.OutOrStderr(), usage(cmd, headings))
		return err
	})
}

// addBuiltins adds cobra's help and completion commands, made to refuse what they do not know.
func addBuiltins(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  motifwatch help scan"
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.Short = "Print a shell's completion script"
			cmd.Example = "  source <(motifwatch completion bash)"
			cmd.RunE = func(*cobra.Command, []string) error {
				return errors.New("name a shell: bash, zsh, fish or powershell")
			}
		}
	}
}

func usage(cmd *cobra.Command, headings []config.Heading) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), strings.Trim(cmd.Example, "\n"))
	// Flags that belong to no group, --help among them, join the last.
	last := headings[len(headings)-1].Flags
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		for _, heading := range headings {
			if heading.Flags.Lookup(flag.Name) != nil {
				return
			}
		}
		last.AddFlag(flag)
	})
	for _, heading := range headings {
		if heading.Flags.HasAvailableFlags() {
			fmt.Fprintf(&text, "\n%s:\n%s", heading.Title, heading.Flags.FlagUsagesWrapped(helpWidth()))
		}
	}
	text.WriteString("\nA flag such as --log-level is also the key log-level in the --config file,\nand the variable MOTIFWATCH_LOG_LEVEL.\n")
	return text.String()
}

func helpWidth() int {
	const widest = 110
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
		return min(width, widest)
	}
	return widest
}
