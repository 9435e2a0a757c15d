package bus

import (
	"encoding/binary"
	"errors"
	"hash/fnv"
	"math"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// maxSampleBytes keeps a receipt within a message even if every read names a sample of its own.
	maxSampleBytes = 64 << 10
	// A listed hit is, in little-endian order: its sample's place (2 bytes), its motif's place (2),
	// its read's id (8), its probability (8), and 1 if its read is a mate (1).
	listedBytes = 21
)

// A Brief is as much of a hit as rules and counts need.
type Brief struct {
	Run, Sample, Motif string
	// Read tells reads apart, and is the same for the two mates of a pair.
	Read uint64
	// Prob is 0 for a hit found by p-value.
	Prob float64
	// Scattered says that other hits of the read may lie anywhere near, and not only next to this one.
	Scattered bool
	// At puts the hits of the stream in order, in both its number and its time, and Sequence is the number of the hit's message.
	At       Position
	Sequence uint64
	// Earlier says that an earlier search of the hit's chunk stored it, so that this one did not need to.
	Earlier bool
}

// BriefOf returns a hit in brief.
func BriefOf(hit *match.Hit) Brief {
	return Brief{Run: hit.Run, Sample: hit.Sample, Motif: hit.Motif, Read: readID(hit), Prob: hit.Prob, Scattered: hit.Mate != 0}
}

// readID takes in the source, since reads in different files can share a name. Mates share theirs on purpose.
func readID(hit *match.Hit) uint64 {
	source, name := hit.Source, []byte(hit.Record)
	if hit.Mate != 0 {
		source, name = "", header.PairName(name)
	}
	hash := fnv.New64a()
	hash.Write([]byte(source))
	hash.Write([]byte{0})
	hash.Write(name)
	return hash.Sum64()
}

// A Part is some of a chunk's hits, in order, and what else their receipt says.
type Part struct {
	Receipt
	Hits []Brief
	// At is the receipt's place in the hits stream.
	At Position
	// Replaced has the parts that the receipt replaces, as far as they are still stored.
	Replaced []*Part
}

// Keep leaves in a part only the reads and hits of some samples.
func (p *Part) Keep(wanted func(run, sample string) bool) {
	p.Samples = slices.DeleteFunc(p.Samples, func(s SampleCount) bool { return !wanted(s.Run, s.Name) })
	p.Hits = slices.DeleteFunc(p.Hits, func(hit Brief) bool { return !wanted(hit.Run, hit.Sample) })
}

// Briefs decodes the listing of a receipt that is stored at a position. In an atomic batch the hits lie just
// before it, and may share its time with other parts. Otherwise parts interleave, and only their receipts have an order.
func (m *Receipt) Briefs(at Position, atomic bool) ([]Brief, error) {
	errDamaged := errors.New("damaged receipt: its listing does not fit its samples and motifs")
	hits, order := make([]Brief, len(m.Listing)/listedBytes), binary.LittleEndian
	if len(m.Listing)%listedBytes != 0 || len(m.Earlier) > 0 && len(m.Earlier) != len(hits) {
		return nil, errDamaged
	}
	next := at.Sequence - min(m.Stored(), at.Sequence-1)
	for i := range hits {
		listed, back := m.Listing[i*listedBytes:], len(hits)-i
		sample, motif := int(order.Uint16(listed)), int(order.Uint16(listed[2:]))
		if sample >= len(m.Samples) || motif >= len(m.Motifs) {
			return nil, errDamaged
		}
		hits[i] = Brief{
			Run: m.Samples[sample].Run, Sample: m.Samples[sample].Name, Motif: m.Motifs[motif],
			Read: order.Uint64(listed[4:]), Prob: math.Float64frombits(order.Uint64(listed[12:])), Scattered: listed[20] == 1,
			At: Position{next, at.Time}, Sequence: next,
		}
		if !atomic {
			hits[i].At = Position{at.Sequence, at.Time.Add(-time.Duration(back))}
		}
		if len(m.Earlier) > 0 && m.Earlier[i] > 0 {
			hits[i].Earlier, hits[i].Sequence = true, m.Earlier[i]
		} else {
			next++
		}
	}
	return hits, nil
}

// A Lister gathers what a receipt says of its part. Its zero value is ready to use.
type Lister struct {
	samples      []SampleCount
	motifs       []string
	listing      []byte
	earlier      []uint64
	samplePlaces map[[2]string]int
	motifPlaces  map[string]int
	sampleBytes  int
}

func (l *Lister) placeOf(run, sample string) int {
	place, found := l.samplePlaces[[2]string{run, sample}]
	if !found {
		if l.samplePlaces == nil {
			l.samplePlaces, l.motifPlaces = map[[2]string]int{}, map[string]int{}
		}
		const fieldBytes = 56
		place = len(l.samples)
		l.samplePlaces[[2]string{run, sample}] = place
		l.samples = append(l.samples, SampleCount{Run: run, Name: sample})
		l.sampleBytes += len(run) + len(sample) + fieldBytes
	}
	return place
}

// AddHit lists a hit. A listing holds fewer than 65,536, which come before any reads are added.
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
	l.earlier = append(l.earlier, 0)
	if hit.Earlier {
		l.earlier[len(l.earlier)-1] = hit.Sequence
		return
	}
	if l.samples[sample].Hits == nil {
		l.samples[sample].Hits = map[string]int{}
	}
	l.samples[sample].Hits[hit.Motif]++
}

// AddReads adds what [ReadsOf] has counted.
func (l *Lister) AddReads(shares []SampleCount) {
	for _, share := range shares {
		place := l.placeOf(share.Run, share.Name)
		share.Hits = l.samples[place].Hits
		l.samples[place] = share
	}
}

// ReadsOf counts a chunk's records and bases. Samples beyond the limit count toward the chunk's own.
func ReadsOf(chunk *window.Chunk) []SampleCount {
	var l Lister
	var count *SampleCount
	for i := range chunk.Segments {
		segment := &chunk.Segments[i]
		if run, sample := chunk.RunOf(segment), chunk.SampleOf(segment); count == nil || count.Run != run || count.Name != sample {
			if _, known := l.samplePlaces[[2]string{run, sample}]; !known && l.sampleBytes+len(run)+len(sample) > maxSampleBytes {
				run, sample = chunk.Origin.Run, chunk.Sample
			}
			place := l.placeOf(run, sample)
			count = &l.samples[place]
		}
		count.Bases += int64(segment.End - segment.Begin - segment.Overlap)
		if segment.Last {
			count.Reads++
			count.SecondMates += int64(chunk.MateOf(segment) / 2)
		}
	}
	return l.samples
}

// Fill gives a receipt the samples, motifs and listing.
func (l *Lister) Fill(m *Receipt) {
	m.Listed, m.Samples, m.Motifs, m.Listing = true, l.samples, l.motifs, l.listing
	if slices.ContainsFunc(l.earlier, func(sequence uint64) bool { return sequence > 0 }) {
		m.Earlier = l.earlier
	}
}
