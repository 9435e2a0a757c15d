package motif

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// addTo appends the file's motifs to a panel, each under a name of its own.
func (f *file) addTo(panel []Motif) ([]Motif, error) {
	earlier := len(panel)
	panel = slices.Grow(panel, len(f.motifs))
	places := make(map[string]int, earlier+len(f.motifs))
	for i := range panel {
		places[panel[i].Name] = i
	}
	var renamer renamer
	for i, m := range f.motifs {
		if place, taken := places[m.Name]; taken {
			// A marker that two targets share counts for both.
			twin := same(&panel[place], &m)
			if twin && (m.Target == "" || m.Target == panel[place].Target) {
				continue
			}
			if twin && panel[place].Target == "" {
				panel[place].Target = m.Target
				continue
			}
			// Databases repeat names, and every draft has a contig_1.
			if !twin && !f.options.NumberRepeats && !m.Locus && !panel[place].Locus {
				return nil, errorAt(f.starts[i], "%w: %s is also %s", ErrRepeatedName, quote(m.Name), f.firstUse(m.Name, place < earlier))
			}
			m.Name = renamer.next(m.Name, places, f.motifs)
		}
		places[m.Name] = len(panel)
		panel = append(panel, m)
	}
	if len(panel) > MaxCount {
		return nil, fmt.Errorf("the number of motifs is %w of %d", ErrLimit, MaxCount)
	}
	return panel, nil
}

func (f *file) firstUse(name string, elsewhere bool) string {
	if elsewhere {
		return "among the motifs given before this file"
	}
	first := slices.IndexFunc(f.motifs, func(m Motif) bool { return m.Name == name })
	return fmt.Sprintf("on line %d", f.starts[first])
}

// A renamer numbers repeated names without taking a name that a later motif has by right.
type renamer struct {
	reserved map[string]bool
	repeats  map[string]int
}

func (r *renamer) next(name string, taken map[string]int, all []Motif) string {
	if r.reserved == nil {
		r.reserved, r.repeats = make(map[string]bool, len(all)), map[string]int{}
		for i := range all {
			r.reserved[all[i].Name] = true
		}
	}
	for {
		r.repeats[name]++
		numbered := name + "_" + strconv.Itoa(r.repeats[name]+1)
		if _, used := taken[numbered]; !used && !r.reserved[numbered] {
			return numbered
		}
	}
}

// nameTheNameless uses the file's stem, with the motif's place in the file if it has company.
func (f *file) nameTheNameless() {
	for i := range f.motifs {
		if m := &f.motifs[i]; m.Name == "" {
			m.Name = stem(f.name)
			if len(f.motifs) > 1 {
				m.Name += "_" + strconv.Itoa(i+1)
			}
		}
	}
}

func stem(fileName string) string {
	name := filepath.Base(fileName)
	if extension := filepath.Ext(name); slices.Contains([]string{".gz", ".bgz", ".zst", ".bz2", ".xz"}, extension) {
		name = strings.TrimSuffix(name, extension)
	}
	name = strings.TrimSuffix(name, filepath.Ext(name))
	if name == "" {
		return "motif"
	}
	return name
}

func same(a, b *Motif) bool {
	return a.Locus == b.Locus && strings.EqualFold(a.Sequence, b.Sequence) && a.Alphabet == b.Alphabet &&
		slices.EqualFunc(a.Counts, b.Counts, slices.Equal)
}
