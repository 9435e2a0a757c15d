package variant

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A namer gives each site a name of its own.
type namer struct {
	taken   map[string]bool
	renamed tally
}

func newNamer(sites int) *namer {
	return &namer{taken: make(map[string]bool, sites)}
}

// unique names a site without an ID by its place. An ID that is taken gets the place added.
func (n *namer) unique(name string, at place) string {
	if name == "" {
		name = at.String()
	}
	for n.taken[name] {
		name += "_" + at.String()
		n.renamed.add(strconv.Quote(name))
	}
	n.taken[name] = true
	return name
}

// appendNames parts a value of the name field into its names.
func appendNames(names []string, value string) ([]string, error) {
	for name := range strings.FieldsFuncSeq(value, func(c rune) bool { return c == '&' || c == ',' || c == ';' }) {
		name = strings.Trim(name, "\" ")
		if unescaped, err := url.PathUnescape(name); err == nil {
			name = unescaped
		}
		if len(name) > maxName || !utf8.ValidString(name) {
			return nil, fmt.Errorf("the name %.40q must be UTF-8, of at most %d bytes", name, maxName)
		}
		if name != "" && name != "." {
			names = append(names, strings.Clone(name))
		}
	}
	return names, nil
}

func (f *Files) reportNameless(t *tally) {
	t.report(f.warn, "allele", f.Wording.Sprintf("%v", option.NameField)+" has no value for %s, which keep their usual names (%s)")
}

// A siteKey is what the entries of one site share. A name from the name field has no place.
type siteKey struct {
	place
	name    string
	grouped bool
}

func (e *entry) key() siteKey {
	if e.grouped {
		return siteKey{name: e.name, grouped: true}
	}
	key := siteKey{place: place{e.contig, e.Begin}, name: e.name}
	if e.Ref == "" {
		// The list gave the position of the base before.
		key.position--
	}
	return key
}

// groupEntries makes the sites, in the order of their first entries.
func (f *Files) groupEntries(entries []entry) ([]catalogue.Site, error) {
	order, ends := sortBySite(entries)
	names := newNamer(len(ends))
	for i := range entries {
		if entries[i].grouped {
			names.taken[entries[i].name] = true
		}
	}
	// All sites share two arrays, which saves an allocation for each record.
	records := make([]catalogue.Record, len(entries))
	alts := make([]catalogue.Alt, 0, len(entries))
	for i, index := range order {
		records[i] = catalogue.Record{Edit: entries[index].Edit, Contig: entries[index].contig}
	}
	sites := make([]catalogue.Site, len(ends))
	begin := 0
	for i, end := range ends {
		first, own := &entries[order[begin]], records[begin:end:end]
		site, firstAlt := &sites[i], len(alts)
		switch {
		case first.grouped:
			site.Name = first.name
			alts = append(alts, catalogue.Alt{Name: altName(site.Name, 0), Records: withoutRepeats(own)})
		case len(own) > maxAlts:
			return nil, fmt.Errorf("line %d: the number of alleles at its position is %w of %d", first.line, motif.ErrLimit, maxAlts)
		default:
			site.Name = names.unique(first.name, first.key().place)
			alts = appendAlts(alts, site.Name, own)
		}
		site.Alts = slices.Clip(alts[firstAlt:])
		begin = end
	}
	names.renamed.report(f.warn, "site", "renamed %s whose ID was taken (%s); "+f.Wording.Sprintf("%v ID makes one allele of each ID", option.NameField))
	return sites, nil
}

// sortBySite returns the indexes of the entries, site by site, and where each site ends among them.
func sortBySite(entries []entry) (order []int32, ends []int) {
	numbers, sorted := map[siteKey]int32{}, goesByPlace(entries)
	siteOf := make([]int32, len(entries))
	var sizes []int
	for i := range entries {
		key := entries[i].key()
		// No site of a sorted list comes back, and a small map is several times as fast.
		if sorted && i > 0 && key.place != entries[i-1].key().place {
			clear(numbers)
		}
		number, known := numbers[key]
		if !known {
			number = int32(len(sizes))
			numbers[key] = number
			sizes = append(sizes, 0)
		}
		siteOf[i] = number
		sizes[siteOf[i]]++
	}
	// Each end starts at its site's beginning, and moves on as the site fills.
	ends = make([]int, len(sizes))
	for i := 1; i < len(sizes); i++ {
		ends[i] = ends[i-1] + sizes[i-1]
	}
	order = make([]int32, len(entries))
	for i, site := range siteOf {
		order[ends[site]] = int32(i)
		ends[site]++
	}
	return order, ends
}

// goesByPlace reports whether sites go by place alone, each contig's entries stand together, and their positions ascend.
func goesByPlace(entries []entry) bool {
	left := map[string]bool{}
	var previous place
	for i := range entries {
		at := entries[i].key().place
		if at.contig != previous.contig {
			left[previous.contig] = true
			previous.position = at.position
		}
		if entries[i].grouped || at.position < previous.position || at.contig != previous.contig && left[at.contig] {
			return false
		}
		previous = at
	}
	return true
}

// appendAlts gives each different allele among the records of one position an alt.
func appendAlts(alts []catalogue.Alt, site string, records []catalogue.Record) []catalogue.Alt {
	first := len(alts)
	for i := range records {
		edit := &records[i].Edit
		at := slices.IndexFunc(alts[first:], func(a catalogue.Alt) bool { return spellAlike(&a.Records[0].Edit, edit) })
		if at < 0 {
			alts = append(alts, catalogue.Alt{Name: altName(site, len(alts)-first), Records: records[i : i+1 : i+1]})
			continue
		}
		alt := &alts[first+at]
		if !slices.ContainsFunc(alt.Records, func(r catalogue.Record) bool { return r.Edit == *edit }) {
			alt.Records = append(alt.Records, records[i])
		}
	}
	return alts
}

// spellAlike reports whether two edits at one position differ only in the reference's bases that follow them.
func spellAlike(a, b *catalogue.Edit) bool {
	if len(a.Ref) > len(b.Ref) {
		a, b = b, a
	}
	padding := b.Ref[len(a.Ref):]
	return a.Begin == b.Begin && len(b.Alt) == len(a.Alt)+len(padding) && b.Alt[:len(a.Alt)] == a.Alt && b.Alt[len(a.Alt):] == padding
}

func withoutRepeats(records []catalogue.Record) []catalogue.Record {
	type key struct {
		contig string
		edit   catalogue.Edit
	}
	seen := map[key]bool{}
	return slices.Clip(slices.DeleteFunc(records, func(r catalogue.Record) bool {
		repeated := seen[key{r.Contig, r.Edit}]
		seen[key{r.Contig, r.Edit}] = true
		return repeated
	}))
}

// altName numbers a site's alts as [motif.Alleles] does.
func altName(site string, index int) string {
	if index == 0 {
		return site + "_alt"
	}
	return site + "_alt" + strconv.Itoa(index+1)
}
