package header

import (
	"cmp"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/stream"
)

// placeholders are what instruments write when nobody named the sample.
var placeholders = []string{"no_sample", "no_sample_id", "unknown", "unnamedsample", "none"}

// Barcode returns the barcode that a read was given, such as barcode01, or "".
func Barcode(fields []byte, group *stream.ReadGroup) string {
	if barcode := cmp.Or(value(fields, "barcode=", "SM:Z:", "al:Z:"), barcodeEnding(value(fields, "BC:Z:"))); barcode != "" {
		return barcode
	}
	if group != nil && IsBarcode(group.Sample) {
		return group.Sample
	}
	if id := groupID(fields, group); nanoporeRun(id, group) != "" {
		return barcodeEnding(id)
	}
	return ""
}

// Alias returns the name that the run's own sample sheet gave to a read's barcode, or "".
func Alias(fields []byte, group *stream.ReadGroup) string {
	if alias := value(fields, "barcode_alias=", "al:Z:"); alias != "" {
		return alias
	}
	if group != nil && group.Alias != "" {
		return group.Alias
	}
	// Dorado puts the alias in place of the barcode. In another maker's read group, SM names the sample.
	id, tag := groupID(fields, group), value(fields, "BC:Z:")
	nanopore := nanoporeRun(id, group) != ""
	if tag != "" && !isIndex(tag) && (nanopore || group == nil || group.Sample == "") {
		return cmp.Or(barcodeEnding(tag), tag)
	}
	if nanopore {
		return aliasInGroupID(id)
	}
	return ""
}

// isIndex reports whether a BC tag holds index bases or a number, which name no sample. Three letters, as in NTC, are a name.
func isIndex(tag string) bool {
	bases := strings.ToUpper(strings.Trim(tag, "-0123456789"))
	return bases == "" || len(bases) > 3 && strings.Trim(bases, "ACGTN+-.,") == ""
}

// aliasInGroupID returns what follows the model's version in run_model@v5.0.0_alias.
func aliasInGroupID(id string) string {
	at := strings.LastIndex(id, "@v")
	if at < 0 {
		return ""
	}
	// MinKNOW may end the id with eight hexadecimal digits, which are no name.
	if _, alias, _ := strings.Cut(id[at:], "_"); len(alias) != 8 || !only(alias, isHex) {
		return cmp.Or(barcodeEnding(alias), alias)
	}
	return ""
}

// Sample returns the sample of a read's whole run or read group, or "".
func Sample(fields []byte, group *stream.ReadGroup) string {
	sample := named(value(fields, "sample_id="))
	if sample == "" && group != nil {
		sample = named(group.Sample)
	}
	// Oxford Nanopore keeps the sample id in LB, where others keep a library.
	if sample == "" && nanoporeRun(groupID(fields, group), group) != "" {
		sample = named(value(fields, "LB:Z:"))
		if sample == "" && group != nil {
			sample = named(group.Library)
		}
	}
	return sample
}

func named(sample string) string {
	if slices.ContainsFunc(placeholders, func(p string) bool { return strings.EqualFold(p, sample) }) {
		return ""
	}
	return sample
}

// IsBarcode reports whether a name is one that a nanopore run gives: barcode01, barcode12a or unclassified.
func IsBarcode(name string) bool {
	number, ok := strings.CutPrefix(name, "barcode")
	return ok && only(strings.TrimSuffix(number, "a"), isDigit) || name == "unclassified"
}

// barcodeEnding returns the barcode that ends a name such as SQK-RBK114-96_barcode01, or "".
// A number may follow it, as where tools that merge files keep their read groups apart.
func barcodeEnding(name string) string {
	at := strings.LastIndex(name, "barcode")
	if at < 0 {
		return ""
	}
	barcode := name[at:]
	if end := strings.IndexAny(barcode, "_.-"); end >= 0 && isNumbering(barcode[end:]) {
		barcode = barcode[:end]
	}
	if !IsBarcode(barcode) {
		return ""
	}
	return barcode
}

// isNumbering takes endings such as _1, Picard's .1 and samtools' -1A2B3C4D.
func isNumbering(ending string) bool {
	for part := range strings.FieldsFuncSeq(strings.ToLower(ending), func(c rune) bool { return c == '_' || c == '.' || c == '-' }) {
		if !only(part, isDigit) && (len(part) < 6 || !only(part, isHex)) {
			return false
		}
	}
	return true
}

// BarcodeV1 returns the barcode as version 1 of the chunk format defines it. Stored
// checksums and the parts of stored hits depend on it, so it must not change.
func BarcodeV1(header []byte) string {
	if barcode := value(header, "barcode=", "SM:Z:", "al:Z:"); barcode != "" {
		return barcode
	}
	tag := value(header, "BC:Z:")
	if at := strings.LastIndex(tag, "barcode"); at >= 0 {
		return tag[at:]
	}
	return ""
}
