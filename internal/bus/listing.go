package bus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A listed hit is, in little-endian order: its sample's place (2 bytes), its motif's place (2),
// its read's id (8), its probability (8), and 1 if its read is a mate (1).
const listedBytes = 21

// A Brief is a hit as its receipt lists it.
type Brief struct {
	tally.Hit
	// At puts the hits of the stream in order, in both its number and its time. A hit without a message of its own shares the next one's.
	At Position
	// Sequence is the number of the hit's message, or 0 if it is Unstored.
	Sequence uint64
	// Earlier says that an earlier search of the hit's chunk stored it, so that this one did not need to.
	Earlier, Unstored bool
}

// HasMessage reports whether the hit is stored with its receipt.
func (b *Brief) HasMessage() bool { return !b.Earlier && !b.Unstored }

var errListing = errors.New("damaged receipt: its listing does not fit its samples and motifs")

// Briefs decodes the listing of a receipt that is stored at a position. In an atomic batch the hits lie just
// before it, and may share its time with other parts. Otherwise parts interleave, and only their receipts have an order.
func (m *Receipt) Briefs(at Position, atomic bool) ([]Brief, error) {
	hits, order := make([]Brief, len(m.Listing)/listedBytes), binary.LittleEndian
	if len(m.Listing)%listedBytes != 0 || len(m.Earlier) > 0 && len(m.Earlier) != len(hits) {
		return nil, errListing
	}
	next := at.Sequence - min(m.Stored(), at.Sequence-1)
	for i := range hits {
		listed, back := m.Listing[i*listedBytes:], len(hits)-i
		sample, motif := int(order.Uint16(listed)), int(order.Uint16(listed[2:]))
		if sample >= len(m.Samples) || motif >= len(m.Motifs) {
			return nil, errListing
		}
		hit := &hits[i]
		hit.Hit = tally.Hit{
			Run: m.Samples[sample].Run, Sample: m.Samples[sample].Name, Motif: m.Motifs[motif],
			Read: order.Uint64(listed[4:]), Prob: math.Float64frombits(order.Uint64(listed[12:])), Scattered: listed[20] == 1,
		}
		hit.At = Position{next, at.Time}
		if !atomic {
			hit.At = Position{at.Sequence, at.Time.Add(-time.Duration(back))}
		}
		switch {
		case i/8 < len(m.Unstored) && m.Unstored[i/8]>>(i%8)&1 == 1:
			hit.Unstored = true
		case len(m.Earlier) > 0 && m.Earlier[i] > 0:
			hit.Earlier, hit.Sequence = true, m.Earlier[i]
		default:
			hit.Sequence = next
			next++
		}
	}
	return hits, nil
}

// Molecules decodes the receipt's calls.
func (m *Receipt) Molecules() (molecules []tally.Molecule, _ error) {
	const leastBytes = 5
	var reads int64
	for i := range m.Samples {
		reads += m.Samples[i].Reads
	}
	molecules = slices.Grow(molecules, int(min(max(reads, 0), int64(len(m.Calls)/leastBytes))))
	for data := m.Calls; len(data) > 0; {
		sample, size := binary.Uvarint(data)
		if size <= 0 || sample >= uint64(len(m.Samples)) {
			return nil, errListing
		}
		molecule, rest, err := tally.ParseMolecule(data[size:])
		if err != nil {
			return nil, fmt.Errorf("damaged receipt: %w", err)
		}
		molecule.Run, molecule.Sample = m.Samples[sample].Run, m.Samples[sample].Name
		molecules, data = append(molecules, molecule), rest
	}
	return molecules, nil
}

// A Lister gathers what a receipt says of its part. Its zero value is ready to use.
type Lister struct {
	samples         []SampleCount
	motifs          []string
	listing         []byte
	earlier         []uint64
	unstored, calls []byte
	samplePlaces    map[[2]string]int
	motifPlaces     map[string]int
}

func (l *Lister) placeOf(run, sample string) int {
	place, found := l.samplePlaces[[2]string{run, sample}]
	if !found {
		if l.samplePlaces == nil {
			l.samplePlaces, l.motifPlaces = map[[2]string]int{}, map[string]int{}
		}
		place = len(l.samples)
		l.samplePlaces[[2]string{run, sample}] = place
		l.samples = append(l.samples, SampleCount{Share: tally.Share{Run: run, Name: sample}})
	}
	return place
}

// AddHit lists a hit. A listing holds fewer than 65,536, which come before any molecules or reads are added.
func (l *Lister) AddHit(hit *Brief) {
	sample, order := l.placeOf(hit.Run, hit.Sample), binary.LittleEndian
	motif, found := l.motifPlaces[hit.Motif]
	if !found {
		motif = len(l.motifs)
		l.motifPlaces[hit.Motif], l.motifs = motif, append(l.motifs, hit.Motif)
	}
	l.listing = order.AppendUint16(order.AppendUint16(l.listing, uint16(sample)), uint16(motif))
	l.listing = order.AppendUint64(order.AppendUint64(l.listing, hit.Read), math.Float64bits(hit.Prob))
	l.listing = append(l.listing, 0)
	if hit.Scattered {
		l.listing[len(l.listing)-1] = 1
	}
	i := len(l.earlier)
	l.earlier = append(l.earlier, 0)
	switch {
	case hit.Unstored:
		l.unstored = append(l.unstored, make([]byte, i/8+1-len(l.unstored))...)
		l.unstored[i/8] |= 1 << (i % 8)
	case hit.Earlier:
		l.earlier[i] = hit.Sequence
	case l.samples[sample].Hits == nil:
		l.samples[sample].Hits = map[string]int{hit.Motif: 1}
	default:
		l.samples[sample].Hits[hit.Motif]++
	}
}

// AddMolecule lists a molecule's calls.
func (l *Lister) AddMolecule(m *tally.Molecule) {
	l.calls = binary.AppendUvarint(l.calls, uint64(l.placeOf(m.Run, m.Sample)))
	l.calls = m.Append(l.calls)
}

// AddReads adds the chunk's reads and bases.
func (l *Lister) AddReads(shares []tally.Share) {
	for _, share := range shares {
		place := l.placeOf(share.Run, share.Name)
		l.samples[place].Share = share
	}
}

// Fill gives a receipt the samples, motifs and listing.
func (l *Lister) Fill(m *Receipt) {
	m.Listed, m.Samples, m.Motifs, m.Listing = true, l.samples, l.motifs, l.listing
	m.Unstored, m.Calls = l.unstored, l.calls
	if slices.ContainsFunc(l.earlier, func(sequence uint64) bool { return sequence > 0 }) {
		m.Earlier = l.earlier
	}
}
