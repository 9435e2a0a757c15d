package variant

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
)

const (
	flank = 15
	// pastRepeat is how many bases a flank has beyond a repeat that holds an insertion or deletion.
	// Without them, the shorter allele would match reads of the longer.
	pastRepeat = 8
	maxFlank   = 400
	// fewestBases is the least that the two flanks must have between them for a hit to mean anything.
	fewestBases = 10
	// unevenLengths is the difference in length from which the longer allele is plainly harder to read without error.
	unevenLengths = 30
)

// takeFlanks keeps as much of the bases on each side as the alleles need.
func (s *site) takeFlanks(before, found, after []byte) error {
	ref := s.alleles[0]
	for j := range found {
		if alphabet.SetOf(found[j])&alphabet.SetOf(ref[j]) == 0 {
			return fmt.Errorf("REF is %.40s, but position %d of %q has %.40s", ref, s.position+1, s.contig, found)
		}
	}
	before = reversed(before)
	left, right := flank, flank
	for _, alt := range s.alleles[1:] {
		left = max(left, repeatLength(reversed([]byte(ref)), reversed([]byte(alt)), before)+pastRepeat)
		right = max(right, repeatLength([]byte(ref), []byte(alt), after)+pastRepeat)
	}
	s.left, s.right = reversed(before[:min(left, len(before))]), bytes.Clone(after[:min(right, len(after))])
	return nil
}

func reversed(letters []byte) []byte {
	result := bytes.Clone(letters)
	slices.Reverse(result)
	return result
}

// repeatLength returns how far into the bases that follow them two alleles still read alike.
// For CA and C before AAAG, that is 3.
func repeatLength(ref, alt, following []byte) int {
	a, b := slices.Concat(ref, following), slices.Concat(alt, following)
	alike := 0
	for alike < min(len(a), len(b)) && a[alike] == b[alike] {
		alike++
	}
	return alike - min(len(ref), len(alt))
}

// usable drops the sites that cannot be called, and warns of those that will be called unevenly.
func (f *Files) usable(sites []*site) []*site {
	var unknown, nested, uneven tally
	sites = slices.DeleteFunc(sites, func(s *site) bool {
		flanks := slices.Concat(s.left, s.right)
		switch byLength := slices.SortedFunc(slices.Values(s.alleles), func(a, b string) int { return len(a) - len(b) }); {
		case len(flanks)-bytes.Count(flanks, []byte("N")) < fewestBases:
			unknown.add(strconv.Quote(s.name))
			return true
		case s.hasNestedAlleles(byLength):
			nested.add(strconv.Quote(s.name))
			return true
		case len(byLength[len(byLength)-1])-len(byLength[0]) >= unevenLengths:
			uneven.add(strconv.Quote(s.name))
		}
		return false
	})
	unknown.report(f.warn, "site", "skipped %s with too few known bases on either side (%s)")
	nested.report(f.warn, "site", "skipped %s at a contig's end or in a very long repeat, where a read of one allele would match another (%s)")
	uneven.report(f.warn, "site", "the alleles of %s differ much in length, so noisy reads of the longer will be missed more often (%s)")
	return sites
}

func (s *site) hasNestedAlleles(byLength []string) bool {
	for i, longer := range byLength {
		for _, shorter := range byLength[:i] {
			if len(shorter) < len(longer) && strings.Contains(string(s.left)+longer+string(s.right), string(s.left)+shorter+string(s.right)) {
				return true
			}
		}
	}
	return false
}

// codeSubstitutions lets each flank match every base that the substitutions of other sites can put there. It returns how many letters of each site it changed.
func codeSubstitutions(sites []*site) (coded []int) {
	others := baseSets{pages: map[place]*[pageSize]uint8{}}
	for _, s := range sites {
		for _, alt := range s.alleles[1:] {
			for j := 0; j < len(alt) && len(alt) == len(s.alleles[0]); j++ {
				*others.at(s.contig, s.position+int64(j)) |= alphabet.SetOf(alt[j])
			}
		}
	}
	coded = make([]int, len(sites))
	for i, s := range sites {
		code := func(letters []byte, first int64) {
			for j, letter := range letters {
				letters[j] = alphabet.Codes[alphabet.SetOf(letter)|*others.at(s.contig, first+int64(j))]
				if letters[j] != letter {
					coded[i]++
				}
			}
		}
		code(s.left, s.position-int64(len(s.left)))
		code(s.right, s.position+int64(len(s.alleles[0])))
	}
	return coded
}

const pageSize = 64

// baseSets has a set of bases for each position. It keeps them in pages, so that a flank takes one or two look-ups.
type baseSets struct {
	pages map[place]*[pageSize]uint8
	// page is the latest to be used, and key is its contig and number.
	page *[pageSize]uint8
	key  place
}

func (b *baseSets) at(contig string, position int64) *uint8 {
	key := place{contig, position / pageSize}
	if b.page == nil || key != b.key {
		b.page, b.key = b.pages[key], key
	}
	if b.page == nil {
		b.page = new([pageSize]uint8)
		b.pages[key] = b.page
	}
	return &b.page[position%pageSize]
}
