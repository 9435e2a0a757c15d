package copies

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

const (
	uuid     = "9e3b37e0-aaaa-4bbb-8ccc-000000000001"
	illumina = "A01:7:HAAAADSXX:1:1101:1000:2000"
	bases    = " ACGTTGCAAGGCTTAACCGGATATCCGA"
	others   = " TTGACCATGGAACGTACGTAGCTAGCTA"
)

// file is a source of FASTA records, each given as its header, a space and its bases.
func file(tb testing.TB, name string, records ...string) connectors.Source {
	var text strings.Builder
	for _, record := range records {
		at := strings.LastIndexByte(record, ' ')
		fmt.Fprintf(&text, ">%s\n%s\n", record[:at], record[at+1:])
	}
	reader := stream.NewReader(strings.NewReader(text.String()), name, stream.Options{})
	tb.Cleanup(reader.Close)
	return connectors.NewSource(window.NewChunker(reader, window.Options{Sample: "s", Size: 4000, Overlap: 10, WholeRecords: true}))
}

// pass returns how many records and positions of a source are new, and the warnings.
func pass(tb testing.TB, memory *Memory, source connectors.Source) (records, positions int, warnings string) {
	once := LeaveOut(source, memory, func(message string) { warnings += message + "\n" })
	for {
		chunk, _, err := once.Read(context.Background())
		if errors.Is(err, io.EOF) {
			return records, positions, warnings
		} else if err != nil {
			tb.Fatal(err)
		}
		for _, s := range chunk.Segments {
			positions += s.End - s.Begin - s.Overlap
			if s.Last {
				records++
			}
		}
	}
}

func TestWhatIsACopy(t *testing.T) {
	for name, c := range map[string]struct {
		first, second string
		isCopy        bool
	}{
		"a second basecall":        {uuid + " runid=r" + bases, uuid + " runid=r ch=1" + others, true},
		"a duplex read":            {uuid + ";" + uuid + bases, uuid + ";" + uuid + bases, true},
		"its parent":               {uuid + ";" + uuid + bases, uuid + bases, false},
		"another run":              {uuid + " runid=r" + bases, uuid + " runid=q" + bases, false},
		"another sample":           {uuid + " barcode=barcode01" + bases, uuid + " barcode=barcode02" + bases, false},
		"a trimmed read":           {illumina + " 2:N:0:1" + bases, illumina + "/2" + bases[:25], true},
		"a mate":                   {illumina + " 1:N:0:1" + bases, illumina + " 2:N:0:1" + bases, false},
		"a mate without its mark":  {illumina + bases, illumina + others, false},
		"a copy without its mark":  {illumina + " 1:N:0:1" + bases, illumina + bases, true},
		"a read after its index":   {illumina + " 1:N:0:1 ACGTACGT", illumina + " 1:N:0:1" + bases, false},
		"an archive's":             {illumina + " 1:N:0:1" + bases, "SRR1.1 " + illumina + " length=28" + bases, true},
		"PacBio's":                 {"m84011_220902_175841_s1/7/ccs" + bases, "m84011_220902_175841_s1/7/ccs" + others, true},
		"PacBio's other strand":    {"m84011_220902_175841_s1/7/ccs/fwd" + bases, "m84011_220902_175841_s1/7/ccs/rev" + bases, false},
		"a number":                 {"7/1" + bases, "7/1" + bases, false},
		"a UUID that is no name's": {"a " + uuid + bases, "b " + uuid + bases, false},
	} {
		memory := NewMemory(MaxBytes)
		pass(t, memory, file(t, "a.fa", c.first))
		records, _, warnings := pass(t, memory, file(t, "b.fa", c.second))
		if (records == 0) != c.isCopy || strings.Contains(warnings, "b.fa has the same reads as a.fa") != c.isCopy {
			t.Errorf("%s: %d records pass, with the warnings %q", name, records, warnings)
		}
	}
}

func TestALongCopyGoesWhole(t *testing.T) {
	long := uuid + " " + strings.Repeat("ACGT", window.Span)
	records, positions, _ := pass(t, NewMemory(MaxBytes), file(t, "a.fa", long, "x ACG", long, "y ACGTT"))
	if records != 3 || positions != 4*window.Span+8 {
		t.Errorf("%d records and %d positions pass", records, positions)
	}
}

func numbered(sample string, count int) (records []string) {
	for i := range count {
		records = append(records, fmt.Sprintf("%08x%s barcode=%s ACGT", i, uuid[8:], sample))
	}
	return records
}

func TestAtTheBoundNoReadIsLostAndSmallSamplesStayExact(t *testing.T) {
	const limit = 2048 * slotBytes
	memory, large, small := NewMemory(limit), numbered("large", 20_000), numbered("small", 300)
	for _, records := range [][]string{large, small} {
		if passed, _, warnings := pass(t, memory, file(t, "a.fa", records...)); passed != len(records) || warnings != "" {
			t.Fatalf("%d of %d pass, with the warnings %q", passed, len(records), warnings)
		}
	}
	if passed, _, warnings := pass(t, memory, file(t, "b.fa", small...)); passed != 0 || strings.Contains(warnings, "too many") {
		t.Errorf("%d copies of the small sample pass, with the warnings %q", passed, warnings)
	}
	if passed, _, warnings := pass(t, memory, file(t, "b.fa", large...)); passed == len(large) || !strings.Contains(warnings, `"large" has too many`) {
		t.Errorf("%d copies of the large sample pass, with the warnings %q", passed, warnings)
	}
	if memory.Bytes() > limit {
		t.Errorf("the names take %d bytes", memory.Bytes())
	}
}

func TestATableIsASet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		table, want := newTable(), map[uint64]bool{}
		for range 400 {
			// Few homes, at both ends, make long runs that wrap around.
			key := uint64(random.IntN(6)-3)<<59 | uint64(1+random.IntN(40))
			switch step := random.IntN(200); {
			case table.isFull():
				table.resize(2 * len(table.slots))
			case step == 0:
				table.thin()
			case step < 60:
				table.remove(key)
				delete(want, key)
			case table.keeps(key):
				if known := table.add(newSlot(key, 0, 0)) != nil; known != want[key] {
					t.Fatalf("%x is known: %v", key, known)
				}
				want[key] = true
			}
		}
	}
}

func BenchmarkScreen(b *testing.B) {
	var records []string
	for i := range 1_000_000 {
		records = append(records, fmt.Sprintf("A01:7:HAAAADSXX:1:1101:%d:%d 1:N:0:ACGTACGT%s", i/1000, i%1000, bases))
	}
	var chunks []*window.Chunk
	for source := file(b, "a.fa", records...); ; {
		chunk, _, err := source.Read(b.Context())
		if err != nil {
			break
		}
		chunks = append(chunks, chunk)
	}
	for b.Loop() {
		once := LeaveOut(nil, NewMemory(MaxBytes), nil)
		for _, chunk := range chunks {
			once.copiesIn(chunk)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(records)), "ns/read")
}
