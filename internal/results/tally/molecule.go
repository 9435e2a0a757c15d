package tally

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// A Molecule is the calls that one chunk has of a read, a pair or a long record.
type Molecule struct {
	Run, Sample string
	// Open says that another chunk may hold more of it: a mate, or further windows. Only then is ID set, as [Hit.Read] is.
	Open  bool
	ID    uint64
	Reads []calls.Read
	// Probs has the probability of the hit of each record that the reads spell, in turn, or 0 where that is unknown.
	Probs []float64
}

// A Gatherer makes molecules of the reads that were placed in one chunk after another.
type Gatherer struct {
	Layout *calls.Layout
	probs  map[alleleHit]float64
	// file is the latest that held mates whose names are not unique.
	file mateFile
}

type alleleHit struct {
	segment int
	motif   string
}

// Note remembers the probabilities of some of the chunk's hits. A tally does not need them, but a rule may.
func (g *Gatherer) Note(hit *match.Hit) {
	if g.Layout == nil || hit.Site == "" || IsReference(hit.Motif, hit.Site) {
		return
	}
	if g.probs == nil {
		g.probs = map[alleleHit]float64{}
	}
	at := alleleHit{hit.Segment, hit.Motif}
	g.probs[at] = max(g.probs[at], hit.Prob)
}

// Forget begins a chunk.
func (g *Gatherer) Forget() { clear(g.probs) }

// AppendMolecules appends those of a chunk.
func (g *Gatherer) AppendMolecules(molecules []Molecule, chunk *window.Chunk, placed *match.Calls) []Molecule {
	reads := (*calls.Chunk)(placed).Reads()
	molecules = slices.Grow(molecules, len(reads))
	for len(reads) > 0 {
		first, last := g.segmentsOf(chunk, reads[0].Segment)
		n := 1
		for n < len(reads) && reads[n].Segment <= last {
			n++
		}
		segment := &chunk.Segments[first]
		m := Molecule{Run: chunk.RunOf(segment), Sample: chunk.SampleOf(segment), Reads: reads[:n]}
		mateIsAway := first == last && mateAt(chunk, first) != 0
		m.Open = mateIsAway || slices.ContainsFunc(chunk.Segments[first:last+1], isPiece)
		if m.Open {
			m.ID = g.idOf(chunk, first)
		}
		m.Probs = g.probsOf(m.Reads)
		molecules = append(molecules, m)
		reads = reads[n:]
	}
	return molecules
}

// isPiece reports whether another chunk holds some of a segment's record too.
func isPiece(s window.Segment) bool { return s.Offset > 0 || s.Overlap > 0 || !s.Last }

func (g *Gatherer) probsOf(reads []calls.Read) (probs []float64) {
	d := g.Layout.Description()
	for _, read := range reads {
		for _, record := range read.Spelled {
			var prob float64
			if alt := d.Records[record].Alt; alt != calls.Synonym {
				prob = g.probs[alleleHit{read.Segment, d.Alts[alt].Name}]
			}
			probs = append(probs, prob)
		}
	}
	return probs
}

// segmentsOf returns the first and the last of a segment and its mate, if that lies next to it.
func (g *Gatherer) segmentsOf(chunk *window.Chunk, i int) (first, last int) {
	mate := mateAt(chunk, i)
	other := i + 1
	if mate == 2 {
		other = i - 1
	}
	if mate == 0 || other < 0 || other == len(chunk.Segments) {
		return i, i
	}
	own, its := &chunk.Segments[i], &chunk.Segments[other]
	if mateAt(chunk, other) != 3-mate || g.idOf(chunk, i) != g.idOf(chunk, other) || chunk.SampleOf(own) != chunk.SampleOf(its) {
		return i, i
	}
	return min(i, other), max(i, other)
}

// Doubt makes the molecule unsure wherever it spells an alt whose hit is not probable enough.
func (m *Molecule) Doubt(layout *calls.Layout, enough func(prob float64) bool) {
	records, probs := layout.Description().Records, m.Probs
	m.Reads = slices.Clone(m.Reads)
	for i := range m.Reads {
		read := &m.Reads[i]
		spelled := read.Spelled
		read.Spelled = nil
		for k, place := range spelled {
			if enough(probs[k]) || int(place) >= len(records) {
				read.Spelled = append(read.Spelled, place)
				continue
			}
			span := records[place].Span
			read.Stretches = slices.DeleteFunc(slices.Clone(read.Stretches), func(s calls.Stretch) bool {
				return s.Differs && s.Begin < span.End && span.Begin < s.End
			})
		}
		probs = probs[len(spelled):]
	}
}

// Append appends the molecule's binary form, which is stored and so must not change. It leaves out the run and the sample.
//
//	varint    twice the number of reads, plus 1 if it is open
//	8 bytes   its id, if it is open
//	          for each read: its binary form, and 8 bytes for the probability of each record that it spells
func (m *Molecule) Append(dst []byte) []byte {
	order, probs := binary.LittleEndian, m.Probs
	if m.Open {
		dst = binary.AppendUvarint(dst, uint64(2*len(m.Reads)+1))
		dst = order.AppendUint64(dst, m.ID)
	} else {
		dst = binary.AppendUvarint(dst, uint64(2*len(m.Reads)))
	}
	for i := range m.Reads {
		dst = m.Reads[i].Append(dst)
		for range m.Reads[i].Spelled {
			dst = order.AppendUint64(dst, math.Float64bits(probs[0]))
			probs = probs[1:]
		}
	}
	return dst
}

var errCutShort = errors.New("its calls are cut short")

// ParseMolecule undoes [Molecule.Append], and returns the bytes that follow.
func ParseMolecule(data []byte) (m Molecule, rest []byte, err error) {
	head, size := binary.Uvarint(data)
	if size <= 0 {
		return m, nil, errCutShort
	}
	data = data[size:]
	word := func() (bits uint64) {
		if len(data) < 8 {
			err = errCutShort
			return 0
		}
		bits, data = binary.LittleEndian.Uint64(data), data[8:]
		return bits
	}
	m.Open = head%2 == 1
	if m.Open {
		m.ID = word()
	}
	for left := head / 2; left > 0 && err == nil; left-- {
		var read calls.Read
		read, data, err = calls.ParseRead(data)
		m.Reads = append(m.Reads, read)
		for range read.Spelled {
			m.Probs = append(m.Probs, math.Float64frombits(word()))
		}
	}
	return m, data, err
}
