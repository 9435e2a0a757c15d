package tally

import (
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match"
)

// A Motif is what counting needs to know of a motif. Stored counts hold a digest of its fields, so it must gain none.
type Motif struct {
	Name string `json:"name"`
	// Competes says that the motif has a site, whose name may be empty.
	Competes bool   `json:"competes,omitempty"`
	Site     string `json:"site,omitempty"`
	Allele   bool   `json:"allele,omitempty"`
	Target   string `json:"target,omitempty"`
	ByPValue bool   `json:"by_pvalue,omitempty"`
}

// MotifOf returns what a hit tells of its motif.
func MotifOf(hit *match.Hit) Motif {
	allele := hit.Site != "" && strings.HasPrefix(hit.Motif, hit.Site+"_")
	return Motif{Name: hit.Motif, Competes: hit.Confidence > 0, Site: hit.Site, Allele: allele, Target: hit.Target, ByPValue: hit.ByPValue()}
}

const referenceSuffix = "_ref"

// IsReference reports whether a motif is the reference allele of its site.
func IsReference(motif, site string) bool {
	name, marked := strings.CutSuffix(motif, referenceSuffix)
	return marked && name == site && site != ""
}

// A Panel is the motifs of one search, in order.
type Panel struct {
	Fingerprint string  `json:"fingerprint"`
	Motifs      []Motif `json:"motifs"`
	// Formerly is the fingerprint that an earlier release gave to the same settings, if that matters.
	Formerly string `json:"formerly,omitempty"`
	// Layout is nil unless reads are placed.
	Layout *calls.Layout `json:"-"`
}

// Is reports whether a fingerprint is the panel's, or once was.
func (p *Panel) Is(fingerprint string) bool {
	return fingerprint == p.Fingerprint || p.Formerly != "" && fingerprint == p.Formerly
}

// PanelOf describes a matcher's motifs.
func PanelOf(m *match.Matcher) Panel {
	panel := Panel{Fingerprint: m.Fingerprint(), Motifs: make([]Motif, len(m.Motifs())), Layout: (*calls.Layout)(m.Layout())}
	for i, motif := range m.Motifs() {
		panel.Motifs[i] = Motif{Name: motif.Name, Competes: m.Competes(i), Allele: motif.Allele, Target: motif.Target, ByPValue: m.ByPValue(i)}
		if m.Competes(i) {
			panel.Motifs[i].Site = motif.Site
		}
	}
	return panel
}
