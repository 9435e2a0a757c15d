package header

import (
	"bytes"
	"path/filepath"
	"regexp"
	"sync"
)

// Mate returns 1 or 2 if a name ends in /1 or /2, or Illumina's field 1:N:0:index says which read this is. Else it returns 0.
func Mate(name, fields []byte) int {
	if len(PairName(name)) < len(name) {
		return int(name[len(name)-1] - '0')
	}
	if field := illuminaField(fields); field != nil && (field[0] == '1' || field[0] == '2') {
		return int(field[0] - '0')
	}
	return 0
}

// PairName returns the name that both mates share, which is without a trailing /1 or /2.
func PairName(name []byte) []byte {
	if n := len(name); n > 2 && name[n-2] == '/' && (name[n-1] == '1' || name[n-1] == '2') {
		return name[:n-2]
	}
	return name
}

// mateMarks has, for each mate, the ways in which a path may say that it holds that one, the most telling first. The mark is the first group.
var mateMarks = sync.OnceValue(func() (marks [2][]*regexp.Regexp) {
	words := [2]string{"forward|fwd|fw|left|first|f", "reverse|rev|rv|right|second|r"}
	for i, number := range [2]string{"1", "2"} {
		for _, mark := range []string{
			`(?:[^a-z]|^)(?:r|read|reads|mate|pair|end)[_.-]?(` + number + `)(?:[^0-9/\\][^/\\]*)?$`,
			`(?:[^0-9]|^)(` + number + `_val_` + number + `)[^/\\]*$`,
			`(?:[^a-z]|^)(` + words[i] + `)(?:[_.-][^/\\]*)?$`,
			`(?:[^0-9]|^)(` + number + `)(?:[^0-9/\\][^/\\]*)?$`,
			`(?:[/\\]|^)(?:r|read|mate)?(` + number + `|` + words[i] + `)[/\\][^/\\]*$`,
		} {
			marks[i] = append(marks[i], regexp.MustCompile(`(?i)^.*`+mark))
		}
	}
	return marks
})

var trimGalore = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(\x00.*_val_)[12]`) })

// PairPath returns the path of a file of first or second mates without what says which, so that both files have the same.
func PairPath(path string, mate int) (shared string, marked bool) {
	// The 2 of .bz2 is no mark.
	stem := path[:len(path)-len(filepath.Ext(path))]
	for _, mark := range mateMarks()[mate-1] {
		if at := mark.FindStringSubmatchIndex(stem); at != nil {
			return trimGalore().ReplaceAllString(stem[:at[2]]+"\x00"+stem[at[3]:], "$1"), true
		}
	}
	return path, false
}

// Index returns an Illumina read's lane and the bases of its index, such as ATCACG+GCTAGC. Either may be "".
func Index(name, fields []byte) (lane, index string) {
	_, number := illuminaName(name)
	if field := illuminaField(fields); field != nil {
		// Some software writes the sample's number in place of its index.
		return string(number), string(bytes.TrimLeft(field[bytes.LastIndexByte(field, ':')+1:], "0123456789"))
	}
	return string(number), value(fields, "BC:Z:")
}

// illuminaField returns the first field if it is read:filtered:control:index.
func illuminaField(fields []byte) []byte {
	f := firstField(fields)
	if len(f) < 5 || !isDigit(f[0]) || f[1] != ':' || f[2] != 'N' && f[2] != 'Y' || f[3] != ':' || !isDigit(f[4]) {
		return nil
	}
	return f
}
