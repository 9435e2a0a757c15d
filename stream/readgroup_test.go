package stream

import (
	"context"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

const groupLines = "@HD\tVN:1.6\n@CO\t@RG\tID:b\tSM:comment\n@RG\tID:a\tSM:my liver\tPL:PACBIO\tPU:m1\r\n@RG\tDS:runid=5f2c x\tID:b\tal:lung\tLB:pool\x00\x00"

// groupsOf returns the group of each record, which is empty if it has none.
func groupsOf(in io.Reader) (groups []ReadGroup) {
	r := NewReader(in, "in", Options{})
	defer r.Close()
	for {
		p, err := r.Next(context.Background())
		if err != nil {
			return groups
		}
		groups = append(groups, ReadGroup{})
		if p.Group != nil {
			groups[len(groups)-1] = *p.Group
		}
	}
}

func TestReadsGetTheirGroups(t *testing.T) {
	file := func(text string, tags ...string) string {
		in := bamMagic + sized(text) + sized("")
		for _, tag := range tags {
			in += bamRecord("r", 4, "A", "\x14", tag)
		}
		return in
	}
	for in, want := range map[string][]ReadGroup{
		file(groupLines, "RGZb\x00", "", "RGZa\x00", "LBZliver\x00RGZc\x00"): {
			{ID: "b", Alias: "lung", Library: "pool", Description: "runid=5f2c x"}, {},
			{ID: "a", Sample: "my liver", Platform: "PACBIO", Unit: "m1"}, {ID: "c", Library: "liver"},
		},
		file("@RG\tID:only\tSM:liver\n", ""): {{ID: "only", Sample: "liver"}},
	} {
		for _, r := range []io.Reader{strings.NewReader(in), trickle{iotest.OneByteReader(strings.NewReader(in))}} {
			if got := groupsOf(r); !slices.Equal(got, want) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	}
	readAll(t, strings.NewReader(file("@SQ\t"+strings.Repeat("x", 2*maxReadGroups), "")), Options{}).expect(t, "r|A|5")
	readAll(t, strings.NewReader(file(strings.Repeat("@RG\tID:a\tDS:"+strings.Repeat("x", 1<<20)+"\n", 16))), Options{}).expectFault(t, ErrLimit, "16 MiB")
	read(t, file("@RG\tID:a\tSM:"+strings.Repeat("x", maxTag+1)), Options{}).expectFault(t, ErrLimit, "the SM of an @RG line")
}

func TestDuplexParents(t *testing.T) {
	bam := bamHeader + bamRecord("a;b", 4, "A", "\x14", "dxC\x01") + bamRecord("a", 4, "A", "\x14", "dxc\xff") +
		bamRecord("b", 4, "A", "\x14", "dxi\xff\xff\xff\xff") + bamRecord("c", 4, "A", "\x14", "dxC\xff")
	fastq := "@a;b\nA\n+\n5\n@a\tdx:i:-1\nA\n+\n5\n@b dx:i:-1 qs:i:9\nA\n+\n5\n@c\nA\n+\n5\n"
	for _, in := range []string{bam, fastq} {
		read(t, in, Options{}).expectWarning(t, "Options.SkipDuplexParents")
		got := read(t, in, Options{SkipDuplexParents: true})
		got.expect(t, "a;b|A|5", "c|A|5")
		got.expectWarning(t, "")
	}
}

func TestBasesThatEqualTheReferenceDrawAWarning(t *testing.T) {
	record := bamRecord("a", flagReverse, "A=C", "\x14\x15\x16", "")
	got := read(t, bamHeader+record+record, Options{})
	got.expect(t, "a|GNT|765", "a|GNT|765")
	got.expectWarning(t, "record 1 has '='")
	read(t, bamHeader+bamRecord("odd", 4, "ACG", "\x14\x15\x16", ""), Options{}).expectWarning(t, "")
}
