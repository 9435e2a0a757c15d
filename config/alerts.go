package config

import (
	"fmt"
	"time"

	"github.com/spf13/pflag"
)

const alertsKey = "alerts"

// Alerts holds the alert rules, which only the file can give.
type Alerts struct {
	Rules []Rule

	written []*writtenRule
}

// A writtenRule has pointers where leaving a key out differs from giving it zero.
type writtenRule struct {
	Name     string         `yaml:"name"`
	Motif    string         `yaml:"motif"`
	Sample   string         `yaml:"sample"`
	MinReads *int           `yaml:"min_reads"`
	MinProb  float64        `yaml:"min_prob"`
	Within   *time.Duration `yaml:"within"`
	Stall    *time.Duration `yaml:"stall"`
	Webhook  Secret         `yaml:"webhook"`

	WebhookFormat string  `yaml:"webhook_format"`
	MinFraction   float64 `yaml:"min_fraction"`
	Target        string  `yaml:"target"`
	MinMotifs     int     `yaml:"min_motifs"`
	AcrossRuns    bool    `yaml:"across_runs"`
	When          string  `yaml:"when"`
}

func (*Alerts) title() string { return liveTitle }

func (*Alerts) bind(*pflag.FlagSet) {}

func (a *Alerts) section() (key string, target any) { return alertsKey, &a.written }

// validate leaves what depends on the motifs until they are read.
func (a *Alerts) validate() error {
	taken := map[string]bool{}
	for i, written := range a.written {
		if written == nil || written.Name == "" {
			return invalid(alertsKey, "rule %d has no name", i+1)
		}
		rule, err := written.rule()
		if err != nil {
			return invalid(alertsKey, "rule %.64q: %w", written.Name, err)
		}
		if taken[rule.Name] {
			return invalid(alertsKey, "two rules are named %q", rule.Name)
		}
		taken[rule.Name] = true
		a.Rules = append(a.Rules, rule)
	}
	return nil
}

func (w *writtenRule) rule() (Rule, error) {
	rule := Rule{
		Name: w.Name, Motif: w.Motif, Sample: w.Sample, MinProb: w.MinProb, Webhook: w.Webhook, WebhookFormat: w.WebhookFormat,
		MinFraction: w.MinFraction, Target: w.Target, MinMotifs: w.MinMotifs, AcrossRuns: w.AcrossRuns, When: w.When,
	}
	var err error
	if rule.Within, err = positiveTime("within", w.Within); err != nil {
		return rule, err
	}
	if rule.Stall, err = positiveTime("stall", w.Stall); err != nil {
		return rule, err
	}
	switch {
	case w.MinReads != nil:
		rule.MinReads = *w.MinReads
	case w.When != "":
	case w.MinFraction > 0:
		rule.MinReads = readsForFraction
	case w.Stall == nil:
		rule.MinReads = 1
	}
	return rule, rule.validate()
}

func positiveTime(key string, given *time.Duration) (time.Duration, error) {
	if given == nil {
		return 0, nil
	}
	if *given <= 0 {
		return 0, fmt.Errorf("%s must be a time above zero, such as 10m", key)
	}
	return *given, nil
}
