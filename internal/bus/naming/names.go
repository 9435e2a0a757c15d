// Package naming makes the names of subjects and streams, and the ids that are stored in them.
package naming

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// DefaultPrefix starts every subject unless the user gives another.
const DefaultPrefix = "motifwatch"

const (
	maxPrefix = 64
	// A longer token is shortened, since a server drops a client that sends a subject of some kilobytes.
	maxToken  = 128
	tokenHead = 96
)

// DigestLength is the length of a [Digest].
const DigestLength = 32

var prefixPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]*(\.[A-Za-z0-9_-]+)*$`)

// Names are the subjects and streams that belong to one prefix.
type Names struct {
	prefix string
}

// New checks a subject prefix.
func New(prefix string) (Names, error) {
	if len(prefix) > maxPrefix || !prefixPattern.MatchString(prefix) {
		return Names{}, fmt.Errorf("must be at most %d letters, digits, '-' and '_', with dots between words, such as lab.run7", maxPrefix)
	}
	return Names{prefix}, nil
}

// Prefix returns what every subject starts with.
func (n Names) Prefix() string { return n.prefix }

// Reads returns the subject of a sample's reads.
func (n Names) Reads(sample string) string { return n.prefix + ".reads." + Token(sample) }

// Hit returns the subject on which plain subscribers get a hit.
func (n Names) Hit(sample, motif string) string {
	return n.prefix + ".hits." + Token(sample) + "." + Token(motif)
}

// StoredHit returns a hit's subject in the hits stream. It differs from [Names.Hit] so that
// subscribers see what the stream has accepted, and not every attempt.
func (n Names) StoredHit(sample, motif string) string {
	return n.prefix + ".stored.hits." + Token(sample) + "." + Token(motif)
}

// HitFilter matches the stored hits of a sample and a motif. An empty name matches any.
func (n Names) HitFilter(sample, motif string) string {
	orAny := func(name string) string {
		if name == "" {
			return "*"
		}
		return Token(name)
	}
	return n.prefix + ".stored.hits." + orAny(sample) + "." + orAny(motif)
}

// StoredHits matches every hit in the hits stream.
func (n Names) StoredHits() string { return n.All("stored.hits") }

// Receipts matches every receipt in the hits stream.
func (n Names) Receipts() string { return n.All("stored.done") }

// Alert returns the subject on which plain subscribers get a rule's alerts.
func (n Names) Alert(rule string) string { return n.prefix + ".alerts." + Token(rule) }

// StoredAlert returns the subject of a rule's alerts in the alerts stream.
func (n Names) StoredAlert(rule string) string { return n.prefix + ".stored.alerts." + Token(rule) }

// StoredAlerts matches every alert in the alerts stream.
func (n Names) StoredAlerts() string { return n.All("stored.alerts") }

// Rejected returns the subject of a sample's unreadable messages.
func (n Names) Rejected(sample string) string { return n.prefix + ".rejected." + Token(sample) }

// Receipt returns the subject of one receipt.
func (n Names) Receipt(id string) string { return n.prefix + ".stored.done." + id }

// Cut returns the subject of one cut.
func (n Names) Cut(key string) string { return n.prefix + ".stored.cuts." + key }

// ReadNames is the subject of the names of a run's reads. With the epoch "*" it is a filter for all of them.
func (n Names) ReadNames(run, epoch string) string {
	return n.prefix + ".stored.names." + Digest(run) + "." + epoch
}

// All matches every subject of one kind, such as "reads".
func (n Names) All(kind string) string { return n.prefix + "." + kind + ".>" }

// Stream returns the name of the prefix's stream of some kind: MOTIFWATCH_HITS for "HITS".
func (n Names) Stream(kind string) string { return n.stem() + "_" + kind }

// HitsStream names the stream of hits and receipts.
func (n Names) HitsStream() string { return n.Stream("HITS") }

// AlertsStream names the stream of alerts.
func (n Names) AlertsStream() string { return n.Stream("ALERTS") }

// RejectedStream names the stream of unreadable messages.
func (n Names) RejectedStream() string { return n.Stream("REJECTED") }

// Consumer names the durable consumer that the workers share.
func (n Names) Consumer() string { return n.Stream("WORKERS") }

// CutsStream names the stream that says where files were cut into chunks.
func (n Names) CutsStream() string { return n.Stream("CUTS") }

// NamesStream holds the names of the reads that have been published.
func (n Names) NamesStream() string { return n.Stream("NAMES") }

// stem turns the prefix into a stream name. Where that loses case or dots, a digest keeps prefixes apart.
func (n Names) stem() string {
	stem := strings.ToUpper(strings.ReplaceAll(n.prefix, ".", "_"))
	if strings.ToLower(stem) != n.prefix {
		stem += "_" + Digest(n.prefix)[:6]
	}
	return stem
}

// Token makes one safe subject token of any name. ASCII letters, digits, '-' and '_' stay, and
// every other byte becomes %XX. The empty name is "%". A result of over 128 bytes is cut to 96,
// followed by '~' and the first 16 hexadecimal digits of the name's SHA-256.
func Token(name string) string {
	if name == "" {
		return "%"
	}
	token := name
	if strings.ContainsFunc(name, needsEscape) {
		token = escape(name)
	}
	if len(token) > maxToken {
		sum := sha256.Sum256([]byte(name))
		token = token[:tokenHead] + "~" + hex.EncodeToString(sum[:8])
	}
	return token
}

func needsEscape(r rune) bool {
	plain := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '-' || r == '_'
	return !plain
}

func escape(name string) string {
	const digits = "0123456789ABCDEF"
	token := make([]byte, 0, len(name)+8)
	for _, b := range []byte(name) {
		if needsEscape(rune(b)) {
			token = append(token, '%', digits[b>>4], digits[b&15])
		} else {
			token = append(token, b)
		}
	}
	return string(token)
}

// SampleOf returns the sample that a subject names: what follows the first of the
// given kind, or else the last token. Text that [Token] could not have made stands for itself.
func (n Names) SampleOf(subject, kind string) string {
	token, found := strings.CutPrefix(subject, n.prefix+"."+kind+".")
	if !found {
		_, token, found = strings.Cut(subject, "."+kind+".")
	}
	if !found {
		token = subject[strings.LastIndexByte(subject, '.')+1:]
	}
	if name, err := url.PathUnescape(token); err == nil {
		return name
	}
	return token
}

// Digest returns 128 bits, in hexadecimal, that identify a list of strings.
func Digest(fields ...string) string {
	var text []byte
	for _, field := range fields {
		text = binary.AppendUvarint(text, uint64(len(field)))
		text = append(text, field...)
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:DigestLength/2])
}

// HitTokens returns the last two tokens of a hit's subject.
func HitTokens(subject string) (sample, motif string) {
	dot := strings.LastIndexByte(subject, '.')
	rest := subject[:max(dot, 0)]
	return rest[strings.LastIndexByte(rest, '.')+1:], subject[dot+1:]
}

// RealPath names a source in the same way from any working directory. A source that is no file keeps its name.
func RealPath(source string) string {
	absolute, err := filepath.Abs(source)
	if err != nil {
		return source
	}
	if resolved, err := filepath.EvalSymlinks(absolute); err == nil {
		if info, err := os.Stat(resolved); err == nil && info.Mode().IsRegular() {
			return resolved
		}
	}
	return source
}
