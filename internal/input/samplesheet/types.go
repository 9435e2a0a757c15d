package samplesheet

import "strings"

// A Type says whether a sample is a control, in the words of Oxford Nanopore's workflows.
type Type string

// The types.
const (
	TestSample        Type = "test_sample"
	PositiveControl   Type = "positive_control"
	NegativeControl   Type = "negative_control"
	NoTemplateControl Type = "no_template_control"
)

// IsNegative reports whether a finding in such a sample is contamination.
func (t Type) IsNegative() bool { return t == NegativeControl || t == NoTemplateControl }

// IsControl reports whether the type is any kind of control.
func (t Type) IsControl() bool { return t == PositiveControl || t.IsNegative() }

// parseType returns "" for what it does not know.
func parseType(cell string) Type {
	words := strings.ToLower(cell)
	if note := strings.IndexByte(words, '('); note > 0 {
		words = words[:note]
	}
	words = strings.NewReplacer("-ve", "negative", "+ve", "positive").Replace(words)
	words = strings.NewReplacer("controls", "", "control", "", "ctrl", "", "ctl", "", "sample", "", "extraction", "", "pcr", "").Replace(plain(words))
	switch words {
	case "negative", "neg", "nc", "nec", "blank":
		return NegativeControl
	case "notemplate", "nontemplate", "ntc", "water", "h2o", "waterblank":
		// Water alone may be what a laboratory tests.
		if plain(cell) == "water" || plain(cell) == "watersample" {
			return ""
		}
		return NoTemplateControl
	case "positive", "pos", "pc", "ptc":
		return PositiveControl
	case "test", "unknown", "patient", "clinical", "specimen":
		return TestSample
	}
	if plain(cell) == "sample" {
		return TestSample
	}
	return ""
}

// typeIn returns the type that a row states, or "". A column such as "sample type" may hold tissues, which draw no warning.
func (s *Sheet) typeIn(t *table, r row) Type {
	cell := r.cell(t.kind)
	kind := parseType(cell)
	meantAsType := plainHeading(t.headings.cell(t.kind)) != "sampletype" || strings.Contains(plain(cell), "control")
	if kind == "" && !isMissing(cell) && meantAsType && !s.unknownTypes[cell] {
		s.unknownTypes[cell] = true
		s.doubt("line %d: the type %.80q is taken for %s; a control is %s, %s or %s", r.line, cell, TestSample, NegativeControl, NoTemplateControl, PositiveControl)
	}
	return kind
}
