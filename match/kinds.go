package match

import (
	"github.com/motifwatch/motifwatch/match/motif"
)

// formGroups sorts the motifs that are searched for into those that compete as alleles, and the others.
// The two are one group if the options leave nothing to choose for either, since one pass is quicker.
func (m *Matcher) formGroups() error {
	o := m.options
	sharesThresholds := (o.Z != 0 || o.AutoZ || o.Mismatches > 0) && o.Ends.total() == 0
	alleleSites := map[string]bool{}
	for i := m.variants.alleles(); i < len(m.motifs); i++ {
		if m.motifs[i].Allele {
			alleleSites[m.motifs[i].Site] = true
		}
	}
	var alleles, others []int
	for i := range m.motifs {
		switch source := &m.motifs[i]; {
		case m.Placed(i):
		case !sharesThresholds && (source.Allele || o.Best && alleleSites[source.Site]):
			alleles = append(alleles, i)
		default:
			others = append(others, i)
		}
	}
	if err := m.addGroup(others, o); err != nil {
		return err
	}
	o.Ends = Ends{}
	return m.addGroup(alleles, o)
}

func (m *Matcher) addGroup(members []int, o Options) error {
	if len(members) == 0 {
		return nil
	}
	motifs := m.motifs
	if len(members) < len(motifs) {
		motifs = make([]motif.Motif, len(members))
		for i, member := range members {
			motifs[i] = m.motifs[member]
		}
	}
	g, err := newGroup(motifs, o)
	if err != nil {
		return err
	}
	m.groups = append(m.groups, g)
	return nil
}
