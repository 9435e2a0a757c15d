package stream

import (
	"strings"
	"testing"
)

func sized(s string) string { return string(le.AppendUint32(nil, uint32(len(s)))) + s }

var bamHeader = bamMagic + sized("@HD\tVN:1.6\n") + "\x01\x00\x00\x00" + sized("chr1\x00") + "\x10\x00\x00\x00"

func bamRecord(name string, flags uint16, letters, qualities, tags string) string {
	b := make([]byte, bamFixedSize)
	b[8] = byte(len(name) + 1)
	le.PutUint16(b[12:], 1)
	le.PutUint16(b[14:], flags)
	le.PutUint32(b[16:], uint32(len(letters)))
	b = append(b, name+"\x00"+"CIGR"...)
	packed := make([]byte, (len(letters)+1)/2)
	for i := range letters {
		packed[i/2] |= byte(strings.IndexByte("=ACMGRSVTWYHKDBN", letters[i])) << (4 - i%2*4)
	}
	return sized(string(b) + string(packed) + qualities + tags)
}

var bamRecords = bamRecord("forward", 4, "ACG=N", "\x00\x0a\x28\x5d\x70", "") +
	bamRecord("secondary", flagSecondary, "A", "\x01", "") +
	bamRecord("supplementary", flagSupplementary, "A", "\x01", "") +
	bamRecord("reverse", flagReverse, "ACMGRSVTWYHKDBN", "\x01"+strings.Repeat("\x02", 14), "") +
	bamRecord("certain", 4, "AC", "\xff\xff", "") +
	bamRecord("empty", 4, "", "", "") +
	bamRecord("tagged", 4, "A", "\x14", "mvBs\x02\x00\x00\x00SMZxqsf1234SMZbarcode07\x00SMC\x09RGZrun\x00BCZkit_barcode07\x00")

func TestBAMReadsAsSamtoolsFastq(t *testing.T) {
	read(t, bgzipped(bamHeader+bamRecords), Options{}).expect(t,
		"forward|ACGNN|!+I~~", `reverse|NVHMDRWABSYCKGT|##############"`, "certain|AC|", "empty||",
		"tagged\tSM:Z:barcode07\tBC:Z:kit_barcode07|A|5")
	read(t, bgzipped(bamMagic+sized("")+sized("")), Options{}).expect(t)
}

func TestBAMWarnsOfZeroQualitiesButHasNoOffset(t *testing.T) {
	read(t, bgzipped(bamHeader+bamRecord("a", 4, "A", "\x00", "")), Options{}).expectWarning(t, "all zero")
	read(t, bgzipped(bamHeader+bamRecord("a", 4, "A", "\x3c", "")), Options{}).expectWarning(t, "")
}

func TestBAMReadsMarkedAsDuplicateOrFailed(t *testing.T) {
	for _, flag := range []uint16{flagDuplicate, flagFailed} {
		in := bgzipped(bamHeader + bamRecord("a", 4, "A", "\x14", "") + bamRecord("b", 4|flag, "C", "\x14", ""))
		all, unflagged := read(t, in, Options{}), read(t, in, Options{SkipFlagged: true})
		all.expect(t, "a|A|5", "b|C|5")
		all.expectWarning(t, "from record 2 on")
		unflagged.expect(t, "a|A|5")
		unflagged.expectWarning(t, "")
	}
}

func TestBAMFaults(t *testing.T) {
	good := bamRecord("a", 4, "A", "\x14", "")
	read(t, bgzfBlock(bamHeader+good), Options{}).expectFault(t, ErrTruncated, "end marker", "a|A|5")
	read(t, bgzipped(bamHeader+good+good[:20]), Options{}).expectFault(t, ErrTruncated, "record 2", "a|A|5")
	read(t, bgzipped(bamMagic+"\xff\xff\xff\xff"), Options{}).expectFault(t, ErrTruncated, "ends too soon")
	read(t, bgzipped(bamHeader+good+"\xff\xff\xff\x7f"), skipping).expectFault(t, ErrLimit, "256 MiB", "a|A|5")
	read(t, bgzipped(bamHeader+sized("tiny")+good), skipping).expectFault(t, ErrMalformed, "4 bytes long")
	for _, damaged := range []string{
		bamRecord("b", 4, "ACGT", "", ""),
		bamRecord("b\n", 4, "A", "\x14", ""),
		bamRecord("b", 4, "A", "\x14", "SMZunended"),
		bamRecord("b", 4, "A", "\x14", "mvBi\xff\xff\xff\xff"),
	} {
		in := bgzipped(bamHeader + good + damaged + good)
		read(t, in, Options{}).expectFault(t, ErrMalformed, "record 2", "a|A|5")
		read(t, in, skipping).expect(t, "a|A|5", "a|A|5")
	}
}
