package stream

import (
	"strings"
	"testing"
)

func TestOtherFormatsAreNamed(t *testing.T) {
	for in, want := range map[string]string{
		"\x8bPOD\r\n\x1a\n":                            "POD5",
		"\x89HDF\r\n\x1a\n":                            "FAST5",
		"CRAM\x03\x00":                                 "CRAM",
		"PK\x03\x04":                                   "zip",
		"##fileformat=VCFv4\n":                         "VCF",
		"@HD\tVN:1.6\n":                                "SAM",
		"r\t4\t*\t0\t0\t*\t*\t0\t0\tA\tI\n":            "SAM",
		"LOCUS       X 10 bp\n":                        "GenBank",
		"ID   X; SV 1; linear; DNA; 10 BP.\n":          "EMBL",
		"MEME version 4\n\nALPHABET= ACGT\n":           "MEME motif file",
		"AC  M1\nXX\n":                                 "TRANSFAC motif file",
		">M1 name\nA [ 1 2 3 ]\nC [ 1 2 3 ]\n":         "motif matrices",
		">ACG\tname\t6.1\n0.1\t0.2\t0.3\t0.4\n":        "motif matrices",
		"a.fq" + strings.Repeat("\x00", 253) + "ustar": "tar",
	} {
		read(t, in, Options{}).expectFault(t, ErrUnsupported, want)
		read(t, gzipped(in), skipping).expectFault(t, ErrUnsupported, want)
	}
}

func TestOtherTextIsNotSequence(t *testing.T) {
	for in, want := range map[string]string{
		"instrument=MN1\nposition=X1\n": "",
		"channel,time\n1,2\n":           "",
		"\n<html><body>\n":              `line 2 is "<html><body>"`,
		"42\n":                          "",
		"ACGTACGTAC\nGGGGGGGG\n":        "no '>' header",
		"3 9 0 1 4\n1 0 2 2 2\n":        "motif file",
	} {
		read(t, in, Options{}).expectFault(t, ErrNotSequence, want)
	}
	readAll(t, repeating("\x00"), Options{}).expectFault(t, ErrNotSequence, "")
}
