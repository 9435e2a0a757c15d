package stream

import (
	"bytes"
	"fmt"
	"regexp"
	"sync"

	"github.com/motifwatch/motifwatch/internal/decode"
)

// foreignFiles are those that get brought by mistake, and what to do about each.
var foreignFiles = [...]struct {
	magic  decode.Magic
	advice string
}{
	{"\x8bPOD\r\n", "POD5 holds raw signal; basecall it first"},
	{"\x89HDF\r\n", "FAST5 (HDF5) holds raw signal; basecall it first"},
	{"BLOW5\x01", "BLOW5 holds raw signal; basecall it first"},
	{"#slow5_", "SLOW5 holds raw signal; basecall it first"},
	{"CRAM\x02", adviceCRAM},
	{"CRAM\x03", adviceCRAM},
	{"CRAM\x04", adviceCRAM},
	{"NCBI.sra", "this is an SRA archive; convert it with fasterq-dump"},
	{"\x43\x27\x41\x1a", "this is 2bit; convert it with twoBitToFa"},
	{"ABIF\x00", "this is an ABI trace; export it as FASTQ"},
	{".sff", "this is SFF; convert it to FASTQ"},
	{"PK\x03\x04", "this is a zip archive or an Office document; unpack it, or save it as plain text"},
	{"\x04\x22\x4d\x18", "this is LZ4; pipe it through lz4 -dc"},
	{"##fileformat=VCF", "VCF holds variants, not reads"},
	{"##gff-version", "GFF holds annotations, not reads"},
	{"{\\rtf", "this is rich text; save it as plain text"},
}

const adviceCRAM = "this is CRAM; pipe it through samtools fastq"

func refuseBinary(b []byte) error {
	for _, file := range foreignFiles {
		if file.magic.Starts(b) {
			return fault(ErrUnsupported, "%s", file.advice)
		}
	}
	const tarMagicOffset = 257
	if len(b) > tarMagicOffset && b[tarMagicOffset-1] == 0 && decode.Magic("ustar").Starts(b[tarMagicOffset:]) {
		return fault(ErrUnsupported, "this is a tar archive; unpack it, or pipe it through tar -xO")
	}
	return nil
}

// pattern compiles when first used, since most runs never need it.
func pattern(expression string) func([]byte) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
	return func(line []byte) bool { return compiled().Match(line) }
}

var (
	isSAMHeader = pattern(`^@(HD|SQ|RG|PG)\t[A-Za-z]{2}:|^@CO\t`)
	isSAMRecord = pattern(`^[^\t]+\t\d+\t[^\t]+\t\d+\t\d+\t[^\t]+\t[^\t]+\t\d+\t-?\d+\t`)
	isTRANSFAC  = pattern(`^(AC|ID|VV|P0|PO)\s|^(XX|//)$`)
	isEMBL      = pattern(`^ID   .*;.* (BP|AA)\.$`)
	isNumberRow = pattern(`^([ACGTUacgtu]\s*[:|]?\s*)?\[?\s*-?[\d.]+([\s,]+-?[\d.][\d.eE+-]*){2,}\s*\]?$`)
)

func isMatrixRow(line []byte) bool {
	return !proteinBytes.Holds(line) && isNumberRow(line)
}

// refuseText names the formats that could pass for FASTQ by their first line.
func refuseText(line []byte) error {
	if len(line) > 3 && line[3] == '\t' && isSAMHeader(line) {
		return errSAM()
	}
	return nil
}

// explainText improves on the error for text that is in no format, given its first line.
func explainText(line []byte, unknown error) error {
	switch {
	case isSAMRecord(line):
		return errSAM()
	case bytes.HasPrefix(line, []byte("LOCUS ")):
		return fault(ErrUnsupported, "this is GenBank; convert it to FASTA")
	case isEMBL(line):
		return fault(ErrUnsupported, "this is EMBL; convert it to FASTA")
	case bytes.HasPrefix(line, []byte("MEME version")):
		return errMotifFile("a MEME motif file")
	case isTRANSFAC(line):
		return errMotifFile("a TRANSFAC motif file")
	case isNumberRow(line) && line[0] > '9':
		return errMotifFile("a motif matrix")
	case isNumberRow(line):
		return fmt.Errorf("%w; if it is a motif file, give it with -f", unknown)
	case len(line) > len(DNA) && dnaBytes.Holds(line):
		return fault(ErrNotSequence, "the letters have no '>' header line; if it is a motif file, give it with -f")
	}
	return unknown
}

func errSAM() error {
	return fault(ErrUnsupported, "this is SAM; pipe it through samtools fastq")
}

func errMotifFile(kind string) error {
	return fault(ErrUnsupported, "this is %s, not reads; give motif files with -f", kind)
}
