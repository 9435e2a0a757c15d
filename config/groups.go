package config

import (
	"maps"
	"slices"

	"github.com/spf13/pflag"
)

// groups returns one of every group, in the order of the docs.
func groups() []Group {
	return []Group{
		new(Search),
		new(Input),
		new(Follow),
		new(Watch),
		new(Output),
		new(Hits),
		new(Count),
		new(Explain),
		new(NATS),
		new(Serve),
		new(Streams),
		new(Publish),
		new(Tail),
		new(Runs),
		new(Removal),
		new(Threads),
		new(Page),
		new(Demo),
		new(Alerts),
		new(General),
	}
}

// A Heading is the flags of the groups that share a title.
type Heading struct {
	Title string
	Flags *pflag.FlagSet
}

// Bind binds groups to new flags, which it returns in order under their headings.
func Bind(groups []Group) []Heading {
	var headings []Heading
	for _, group := range groups {
		at := slices.IndexFunc(headings, func(h Heading) bool { return h.Title == group.title() })
		if at < 0 {
			at = len(headings)
			headings = append(headings, Heading{group.title(), newFlagSet()})
		}
		// Groups of different commands may each have the same flag.
		own := newFlagSet()
		group.bind(own)
		headings[at].Flags.AddFlagSet(own)
	}
	return headings
}

func newFlagSet() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}

// A catalogue knows the settings of all commands.
type catalogue struct {
	flags map[string]*pflag.Flag
	// sections has the target of each nested part.
	sections map[string]any
}

// newCatalogue lists the settings of every command, and takes section targets from the groups in use.
func newCatalogue(inUse []Group) *catalogue {
	c := &catalogue{flags: map[string]*pflag.Flag{}, sections: map[string]any{}}
	all := groups()
	for _, heading := range Bind(all) {
		heading.Flags.VisitAll(func(flag *pflag.Flag) { c.flags[flag.Name] = flag })
	}
	for _, group := range slices.Concat(all, inUse) {
		if nested, ok := group.(sectioned); ok {
			key, target := nested.section()
			c.sections[key] = target
		}
	}
	return c
}

// nearest returns the setting that an unknown name, or a flag's short form, may stand for.
func (c *catalogue) nearest(typed string) string {
	names := slices.Sorted(maps.Keys(c.flags))
	for _, name := range names {
		if typed != "" && c.flags[name].Shorthand == typed {
			return name
		}
	}
	return nearest(typed, append(names, slices.Sorted(maps.Keys(c.sections))...))
}
