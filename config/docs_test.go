package config

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

var update = flag.Bool("update", false, "rewrite the tables of docs/configuration.md")

func TestEverySettingIsDocumented(t *testing.T) {
	const (
		page   = "../docs/configuration.md"
		marker = "<!-- The rest is written by: go test ./config -update -->\n"
	)
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	prose, tables, _ := strings.Cut(string(text), marker)
	for key := range newCatalogue(nil).sections {
		if !strings.Contains(prose, "`"+key+":`") {
			t.Errorf("%s does not mention the section %s", page, key)
		}
	}
	want := settingTables()
	if *update {
		if err := os.WriteFile(page, []byte(prose+marker+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tables != want {
		t.Errorf("%s is out of date: run go test ./config -update", page)
	}
}

func settingTables() string {
	var text strings.Builder
	for _, heading := range Bind(groups()) {
		if !heading.Flags.HasFlags() {
			continue
		}
		fmt.Fprintf(&text, "\n## %s\n\n| Key | Value | Meaning |\n|---|---|---|\n", heading.Title)
		heading.Flags.VisitAll(func(f *pflag.Flag) {
			value, usage := pflag.UnquoteUsage(f)
			key := "`" + f.Name + "`"
			if f.Shorthand != "" {
				key += " (`-" + f.Shorthand + "`)"
			}
			if f.Value.Type() == "bool" {
				value = "true, false"
			} else if strings.Trim(f.DefValue, "0s[]") != "" {
				usage += " (default " + f.DefValue + ")"
			}
			fmt.Fprintf(&text, "| %s | %s | %s |\n", key, value, strings.NewReplacer("|", `\|`, "*", `\*`, "<", `\<`).Replace(usage))
		})
	}
	return text.String()
}
