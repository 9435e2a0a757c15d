package bus

import (
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// The description of the workers' consumer is panelLabel and the panel's fingerprint, and then
// replacesLabel and the previous fingerprint if there was one.
const (
	panelLabel    = "motifwatch panel "
	replacesLabel = " replaces "
)

// DescribePanel returns the description of the first panel's consumer.
func DescribePanel(panel string) string { return panelLabel + panel }

// DescribeReplacement returns the description of a consumer that one panel took over from another.
func DescribeReplacement(panel, replaced string) string {
	return DescribePanel(panel) + replacesLabel + replaced
}

// PanelOf returns a consumer's fingerprint, and whether it took over from another.
func PanelOf(info *jetstream.ConsumerInfo) (panel string, replacement bool) {
	panel, _, replacement = strings.Cut(strings.TrimPrefix(info.Config.Description, panelLabel), replacesLabel)
	return panel, replacement
}
