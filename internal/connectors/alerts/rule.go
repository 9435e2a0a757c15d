package alerts

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"path"
	"strings"
	"time"
	"unicode"

	"github.com/motifwatch/motifwatch/match"
)

// Limits on a rule.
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
	// Webhook is a URL to post alerts to. It often holds a secret, and is never logged.
	Webhook string
}

// A Panel tells, for each motif's name, whether its hits are found by p-value.
type Panel map[string]bool

// Validate checks all that does not depend on the motifs.
func (r *Rule) Validate() error {
	switch {
	case r.Name == "" || len(r.Name) > maxRuleName || strings.ContainsFunc(r.Name, unicode.IsControl):
		return fmt.Errorf("name must be one line of at most %d bytes", maxRuleName)
	case r.Webhook != "" && !isWebURL(r.Webhook):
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

// Check reports a rule that could never do what it says with these motifs.
func (r *Rule) Check(panel Panel) error {
	if r.Stall > 0 {
		return nil
	}
	motifs := r.motifsIn(panel)
	if len(motifs) == 0 {
		return fmt.Errorf("motif %q matches none of the %d motifs searched for", r.Motif, len(panel))
	}
	for name := range motifs {
		if r.MinProb == 0 || !panel[name] {
			return nil
		}
	}
	return fmt.Errorf("min_prob cannot apply to %q, whose hits have a p-value and no probability: remove it, or search with -z", r.Motif)
}

func (r *Rule) motifsIn(panel Panel) map[string]bool {
	motifs := map[string]bool{}
	for name := range panel {
		if globMatches(r.Motif, name) {
			motifs[name] = true
		}
	}
	return motifs
}

// counts reports whether a hit of one of the rule's motifs passes its other conditions.
func (r *Rule) counts(hit *match.Hit) bool {
	const tolerance = 1 - 1e-9 // as in the search, so that an exact tie counts
	return (hit.ByPValue() || hit.Prob >= r.MinProb*tolerance) && (r.Sample == "" || globMatches(r.Sample, hit.Sample))
}

// globMatches is [path.Match] for names that are not paths: '/' is an ordinary letter,
// and a name with brackets in it matches itself.
func globMatches(glob, name string) bool {
	matched, _ := path.Match(strings.ReplaceAll(glob, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return matched || glob == name
}

// revision changes with whatever changes the rule's verdicts, and so not with the webhook.
func (r *Rule) revision() string {
	return digest(fmt.Sprintf("%q %q %q %d %g %d %d", r.Name, r.Motif, r.Sample, r.MinReads, r.MinProb, r.Within, r.Stall))
}

func digest(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:12])
}
