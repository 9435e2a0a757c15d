package config

import (
	"errors"
	"fmt"
	"net/url"
	"path"
	"strings"
	"time"
	"unicode"
)

// A rule must keep within these limits.
const (
	maxRuleName = 64
	maxMinReads = 1_000_000
)

// A Rule says when to alert: either on enough reads with a motif, or, with Stall, on no reads at all.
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
}

// validate checks all that does not depend on the motifs.
func (r *Rule) validate() error {
	switch {
	case r.Name == "" || len(r.Name) > maxRuleName || strings.ContainsFunc(r.Name, unicode.IsControl):
		return fmt.Errorf("name must be one line of at most %d bytes", maxRuleName)
	case r.Webhook != "" && !isWebURL(string(r.Webhook)):
		return errors.New("webhook must be an http:// or https:// URL")
	case r.Stall == 0:
		return r.validateCounting()
	case *r != Rule{Name: r.Name, Stall: r.Stall, Webhook: r.Webhook}:
		return errors.New("a rule with stall takes only name and webhook besides")
	}
	return nil
}

func (r *Rule) validateCounting() error {
	switch {
	case r.Motif == "":
		return errors.New(`needs motif (a name, or a glob such as "*") or stall (a time such as 10m)`)
	case r.MinReads < 1 || r.MinReads > maxMinReads:
		return fmt.Errorf("min_reads must be from 1 to %d, not %d", maxMinReads, r.MinReads)
	case !(r.MinProb >= 0 && r.MinProb <= 1):
		return fmt.Errorf("min_prob must be from 0 to 1, not %v", r.MinProb)
	}
	if _, err := path.Match(r.Sample, ""); err != nil {
		return fmt.Errorf("sample %q is not a valid glob", r.Sample)
	}
	return nil
}

func isWebURL(s string) bool {
	u, err := url.Parse(s)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
}
