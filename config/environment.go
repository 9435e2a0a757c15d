package config

import (
	"fmt"
	"strings"
)

const variablePrefix = "MOTIFWATCH_"

// variableOf returns the environment variable of a setting.
func variableOf(name string) string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
}

// readEnvironment takes an empty variable as unset. A name close to a setting's is a
// mistake; any other only gets a warning, since Kubernetes, for one, makes up such names.
func readEnvironment(environ []string) (variables layer, warnings []string, err error) {
	variables = layer{}
	var known *catalogue
	for _, entry := range environ {
		variable, value, _ := strings.Cut(entry, "=")
		suffix, ours := strings.CutPrefix(variable, variablePrefix)
		if !ours || value == "" {
			continue
		}
		if known == nil {
			known = newCatalogue(nil)
		}
		name := strings.ToLower(strings.ReplaceAll(suffix, "_", "-"))
		if known.flags[name] != nil {
			variables[name] = known.variableSetting(name, value)
		} else if known.sections[name] != nil {
			return nil, nil, fmt.Errorf("%s: %s can be set only in the configuration file", variable, name)
		} else if meant := known.nearest(name); meant != "" {
			return nil, nil, fmt.Errorf("unknown variable %s; did you mean %s?", variable, variableOf(meant))
		} else {
			warnings = append(warnings, variable+" is not a setting and is ignored")
		}
	}
	return variables, warnings, nil
}

func (c *catalogue) variableSetting(name, value string) setting {
	values := []string{value}
	if c.flags[name].Value.Type() == "stringArray" {
		values = strings.Split(value, ",")
	}
	return setting{Values: values, Origin: variableOf(name)}
}
