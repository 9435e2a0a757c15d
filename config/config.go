// Package config gathers settings from defaults, a YAML file, MOTIFWATCH_* variables and
// flags, each overriding the one before, and validates them once.
//
// A setting has one name: the flag --chunk-size is the key chunk-size and the variable
// MOTIFWATCH_CHUNK_SIZE. Settings come in groups. A command takes the groups it needs and
// passes over the keys of the others, so one file can serve every command.
//
// The settings are plain values. Nothing here opens a motif file or a connection.
package config

import (
	"errors"
	"fmt"

	"github.com/knadh/koanf/providers/confmap"
	"github.com/knadh/koanf/v2"
	"github.com/spf13/pflag"
)

// A Group is a set of related settings: a pointer to one of this package's structs.
// Its fields hold their values once [Bind] and [Load] have been called.
type Group interface {
	// title is the heading in help and docs. Groups may share one.
	title() string
	// bind binds each setting to a flag, and gives it its default.
	bind(flags *pflag.FlagSet)
	// validate is called once, when every setting has its value. See [invalid].
	validate() error
}

// A sectioned group also has a nested part that only the file can give.
type sectioned interface {
	Group
	// section returns the part's key, and a pointer to what it fills by yaml tags.
	section() (key string, target any)
}

// A setting is a value as it was written. Koanf copies exported fields only.
type setting struct {
	Values []string
	// List says that Values was written as a list.
	List bool
	// Origin names the place in a message: "run.yaml: line 3: z" or "MOTIFWATCH_Z".
	Origin string
}

// A layer holds the settings of one source by name.
type layer = map[string]any

// Load completes groups whose flags have been parsed: whatever the command line left
// unset comes from environ or from the file. Any error is bad usage.
func Load(flags *pflag.FlagSet, environ []string, groups ...Group) (warnings []string, err error) {
	variables, warnings, err := readEnvironment(environ)
	if err != nil {
		return nil, Usage(err)
	}
	file, err := readFile(filePath(flags, variables), groups)
	if err != nil {
		return nil, Usage(err)
	}
	merged := koanf.New(".")
	for _, source := range []layer{file, variables} {
		if err := merged.Load(confmap.Provider(source, ""), nil); err != nil {
			return nil, Usage(err)
		}
	}
	origins, err := apply(merged, flags)
	if err != nil {
		return nil, Usage(err)
	}
	return warnings, Usage(validate(groups, flags, origins))
}

func filePath(flags *pflag.FlagSet, variables layer) string {
	if flag := flags.Lookup(fileKey); flag != nil && flag.Changed {
		return flag.Value.String()
	}
	if variable, ok := variables[fileKey].(setting); ok {
		return variable.Values[0]
	}
	return ""
}

// apply sets the flags that the command line did not, and returns where each value came from.
func apply(merged *koanf.Koanf, flags *pflag.FlagSet) (origins map[string]string, err error) {
	origins = map[string]string{}
	for _, name := range merged.Keys() {
		flag := flags.Lookup(name)
		given, ok := merged.Get(name).(setting)
		if !ok || flag != nil && flag.Changed {
			continue
		}
		origins[name] = given.Origin
		if flag == nil {
			continue
		}
		if err := given.assignTo(flag); err != nil {
			return nil, fmt.Errorf("%s: %w", given.Origin, err)
		}
		flag.Changed = true
	}
	return origins, nil
}

func (s setting) assignTo(flag *pflag.Flag) error {
	if _, repeatable := flag.Value.(pflag.SliceValue); s.List && !repeatable {
		return errors.New("takes one value, not a list")
	}
	for _, value := range s.Values {
		if flag.Value.Type() == "bool" {
			value = plainBool(value)
		}
		if err := flag.Value.Set(value); err != nil {
			return refusal(flag, value, err)
		}
	}
	return nil
}

func validate(groups []Group, flags *pflag.FlagSet, origins map[string]string) error {
	for _, group := range groups {
		err := group.validate()
		if blamed, ok := errors.AsType[*invalidError](err); ok {
			if origin, ok := origins[blamed.key]; ok {
				blamed.origin = origin
			} else if flag := flags.Lookup(blamed.key); flag != nil {
				blamed.origin = flagName(flag)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
