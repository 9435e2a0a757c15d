package naming

import (
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"pgregory.net/rapid"
)

func TestToken(t *testing.T) {
	for name, want := range map[string]string{
		"BC05":                   "BC05",
		"barcode_01-a":           "barcode_01-a",
		"MA0004.1":               "MA0004%2E1",
		"Ahr::Arnt":              "Ahr%3A%3AArnt",
		"my sample":              "my%20sample",
		"*":                      "%2A",
		">":                      "%3E",
		"50%":                    "50%25",
		"β":                      "%CE%B2",
		"a\r\n":                  "a%0D%0A",
		"":                       "%",
		strings.Repeat("a", 128): strings.Repeat("a", 128),
		strings.Repeat("a", 129): strings.Repeat("a", 96) + "~c12cb024a2e5551c",
	} {
		if got := Token(name); got != want {
			t.Errorf("Token(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestAnyNameMakesOneTokenThatReadsBack(t *testing.T) {
	names := Names{DefaultPrefix}
	rapid.Check(t, func(t *rapid.T) {
		name := string(rapid.SliceOfN(rapid.Byte(), 1, 200).Draw(t, "name"))
		subject := names.Reads(name)
		if !server.IsValidPublishSubject(subject) || strings.Count(subject, ".") != 2 || len(Token(name)) > maxToken {
			t.Fatalf("bad subject %q", subject)
		}
		if got := names.SampleOf(subject, "reads"); got != name && !strings.Contains(subject, "~") {
			t.Fatalf("%q reads back as %q", name, got)
		}
	})
}

func TestSampleOf(t *testing.T) {
	for subject, want := range map[string]string{
		"lab.reads.reads.s1":  "s1",
		"lab.reads.reads.a.b": "a.b",
		"lab.reads.reads.5%":  "5%",
		"other.reads.s%2E1":   "s.1",
		"sequencer.7.s1":      "s1",
		"s1":                  "s1",
	} {
		if got := (Names{"lab.reads"}).SampleOf(subject, "reads"); got != want {
			t.Errorf("%s names %q, want %q", subject, got, want)
		}
	}
}

func TestPrefixes(t *testing.T) {
	streams := map[string]bool{}
	for _, prefix := range []string{"lab_a", "lab.a", "LAB_A", "lab-a", "Lab.a"} {
		names, err := New(prefix)
		if err != nil || streams[names.HitsStream()] {
			t.Errorf("%s gives stream %s: %v", prefix, names.HitsStream(), err)
		}
		streams[names.HitsStream()] = true
	}
	for _, prefix := range []string{"", "a b", "a.", ".a", "a..b", "a.*", ">", "$JS", "_INBOX", strings.Repeat("a", 65)} {
		if _, err := New(prefix); err == nil {
			t.Errorf("%q is accepted", prefix)
		}
	}
}
