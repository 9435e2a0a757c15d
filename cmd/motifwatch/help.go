package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/motifwatch/motifwatch/config"
)

const (
	helpAllFlag = "help-all"
	// commonKey is the annotation that lists the flags of a command's short help.
	commonKey = "common flags"
)

// commonFlags returns the annotations of a command whose --help shows these flags, in this order.
func commonFlags(names ...string) map[string]string {
	return map[string]string{commonKey: strings.Join(names, " ")}
}

// addFlags gives a command its groups' flags, their completions, and its short and full help.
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
	cmd.Flags().Bool(helpAllFlag, false, "show every flag")
	cmd.SetHelpFunc(func(cmd *cobra.Command, _ []string) {
		if wantsAllHelp(cmd) || cmd.Annotations[commonKey] == "" {
			fmt.Fprint(cmd.OutOrStdout(), fullHelp(cmd, headings))
		} else {
			fmt.Fprint(cmd.OutOrStdout(), shortHelp(cmd))
		}
	})
}

func wantsAllHelp(cmd *cobra.Command) bool {
	all, err := cmd.Flags().GetBool(helpAllFlag)
	return err == nil && all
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

// opening is how both forms of help start.
func opening(cmd *cobra.Command) string {
	usage := cmd.UseLine()
	for _, sub := range cmd.Commands() {
		usage += "\n  " + sub.UseLine()
	}
	return fmt.Sprintf("%s.\n\nCommon jobs:\n%s\n\nUsage:\n  %s\n", cmd.Short, strings.Trim(cmd.Example, "\n"), usage)
}

func shortHelp(cmd *cobra.Command) string {
	common := pflag.NewFlagSet("", pflag.ContinueOnError)
	common.SortFlags = false
	for name := range strings.FieldsSeq(cmd.Annotations[commonKey]) {
		common.AddFlag(cmd.Flags().Lookup(name))
	}
	return fmt.Sprintf("%s\nCommon flags:\n%s\nFor every flag, and more on what it does: %s --%s\n",
		opening(cmd), common.FlagUsagesWrapped(helpWidth()), cmd.CommandPath(), helpAllFlag)
}

func fullHelp(cmd *cobra.Command, headings []config.Heading) string {
	var text strings.Builder
	text.WriteString(opening(cmd))
	if cmd.Long != "" {
		fmt.Fprintf(&text, "\n%s\n", cmd.Long)
	}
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
