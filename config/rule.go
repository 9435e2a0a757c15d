package config

import (
	"errors"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"
	"unicode"
)

// A rule must keep within these limits.
const (
	maxRuleName = 64
	maxMinReads = 1_000_000
)

// readsForFraction is the default min_reads of a rule with min_fraction. At 1, a sample whose
// first read is miscalled would alert at 100%.
const readsForFraction = 10

// webhookFormats are the values of webhook_format.
var webhookFormats = []string{"json", "slack", "teams", "discord", "google-chat"}

// These are the values of a rule's When.
const (
	WhenFound    = "found"
	WhenCovered  = "covered"
	WhenRunEnded = "run_ended"
)

// A Rule says when to alert: on what When names, on enough reads with a motif or a target, or, with Stall, on no reads at all.
type Rule struct {
	Name string
	// Motif and Sample are globs. An empty Sample takes every sample.
	Motif, Sample string
	// MinReads is how many distinct reads of one sample must hold one motif.
	MinReads int
	// MinProb leaves out less probable hits. Hits found by p-value have no probability and all count.
	MinProb float64
	// Within counts only the reads of that last stretch of time, so the alert can resolve and fire again.
	Within time.Duration
	// Stall is how long no reads may come.
	Stall time.Duration
	// Webhook is a URL to post alerts to.
	Webhook Secret
	// WebhookFormat is the body that the webhook takes: json (or empty), slack, teams, discord or google-chat.
	WebhookFormat string
	// MinFraction is the least share of the reads called at the motif's site that must have the motif.
	MinFraction float64
	// Target is a glob. With it, the reads of all of a target's motifs count together, and Motif may narrow those.
	Target string
	// MinMotifs is how many distinct motifs of the target must have been seen.
	MinMotifs int
	// AcrossRuns counts a sample's reads together whatever run they are from.
	AcrossRuns bool
	// When, if set, makes the rule go by the table of counts and its thresholds. Sample may narrow it, and for findings Motif and Target.
	When string
}

// validate checks all that does not depend on the motifs.
func (r *Rule) validate() error {
	switch {
	case r.Name == "" || len(r.Name) > maxRuleName || strings.ContainsFunc(r.Name, unicode.IsControl):
		return fmt.Errorf("name must be one line of at most %d bytes", maxRuleName)
	case r.Webhook != "" && !isWebURL(string(r.Webhook)):
		return errors.New("webhook must be an http:// or https:// URL")
	case r.WebhookFormat != "" && !slices.Contains(webhookFormats, r.WebhookFormat):
		return fmt.Errorf("webhook_format must be one of %s, not %.64q", strings.Join(webhookFormats, ", "), r.WebhookFormat)
	case r.WebhookFormat != "" && r.Webhook == "":
		return errors.New("webhook_format needs webhook, the URL to post to")
	case !isGlob(r.Sample):
		return fmt.Errorf("sample %q is not a valid glob", r.Sample)
	case r.When != "":
		return r.validateWhen()
	case r.Stall == 0:
		return r.validateCounting()
	case *r != Rule{Name: r.Name, Stall: r.Stall, Webhook: r.Webhook, WebhookFormat: r.WebhookFormat}:
		return errors.New("a rule with stall takes only name, webhook and webhook_format besides")
	}
	return nil
}

func (r *Rule) validateWhen() error {
	plain := Rule{Name: r.Name, When: r.When, Sample: r.Sample, Webhook: r.Webhook, WebhookFormat: r.WebhookFormat}
	takes := "name, sample"
	if r.When == WhenFound {
		plain.Motif, plain.Target, takes = r.Motif, r.Target, "name, motif, target, sample"
	}
	switch {
	case !slices.Contains([]string{WhenFound, WhenCovered, WhenRunEnded}, r.When):
		return fmt.Errorf("when must be %s, %s or %s, not %.64q", WhenFound, WhenCovered, WhenRunEnded, r.When)
	case r.MinReads != 0 || r.MinFraction != 0:
		return errors.New("a rule with when has the thresholds of the table: set them with --min-reads and --min-fraction, or leave out when")
	case *r != plain:
		return fmt.Errorf("a rule with when: %s takes only %s, webhook and webhook_format besides", r.When, takes)
	}
	return nil
}

func (r *Rule) validateCounting() error {
	switch {
	case r.Motif == "" && r.Target == "":
		return errors.New(`needs when (found, covered or run_ended), motif (a name, or a glob such as "*"), target, or stall (a time such as 10m)`)
	case r.MinReads < 1 || r.MinReads > maxMinReads:
		return fmt.Errorf("min_reads must be from 1 to %d, not %d", maxMinReads, r.MinReads)
	case !(r.MinProb >= 0 && r.MinProb <= 1):
		return fmt.Errorf("min_prob must be from 0 to 1, not %v", r.MinProb)
	case !(r.MinFraction >= 0 && r.MinFraction <= 1):
		return fmt.Errorf("min_fraction must be from 0 to 1, such as 0.2 for 20%%, not %v", r.MinFraction)
	case r.MinFraction > 0 && r.Target != "":
		return errors.New("min_fraction is for the motifs of a site, and cannot go with target")
	case r.MinMotifs < 0:
		return fmt.Errorf("min_motifs must not be negative, as %d is", r.MinMotifs)
	case r.MinMotifs > 0 && r.Target == "":
		return errors.New("min_motifs needs target, whose motifs it counts")
	}
	return nil
}

func isGlob(s string) bool {
	_, err := path.Match(s, "")
	return err == nil
}

func isWebURL(s string) bool {
	u, err := url.Parse(s)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
}
