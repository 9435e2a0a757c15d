package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/motif"
)

// A Library says what is sequenced, and how. Only Profile is required.
type Library struct {
	Profile *Profile
	// Genome is where reads are cut from, on either strand. Without one they are random.
	Genome []byte
	// Length fixes the length of the molecules, in place of the profile's distribution.
	Length int
	// Indels turns the profile's share of errors into insertions and deletions.
	// Without it all errors are substitutions.
	Indels bool
	// Plant lists motifs of which a read carries one, at a random place and strand.
	Plant []motif.Motif
	// PlantShare is the share of reads that carry one. Zero means all.
	PlantShare float64
	// Barcode, if set, goes into each header as MinKNOW's barcode field.
	Barcode string
}

// A Read is one simulated record.
type Read struct {
	// Name and Comment are the header up to its first space, and the rest.
	Name, Comment string
	// Bases are the calls, and Qualities their Phred+33 confidence.
	Bases, Qualities []byte
	// Planted is nil unless the read carries one of the library's motifs.
	Planted *Site
}

// A Site is the truth about a planted motif.
type Site struct {
	Motif string
	Minus bool
	// Start and End place it in the read as called: 1-based and inclusive, as in a hit.
	Start, End int
	// Errors counts the wrong, inserted and lost bases in it. An exact search finds it if there are none.
	Errors int
}

// Reads returns the next count reads.
func (s *Simulator) Reads(library Library, count int) []Read {
	reads := make([]Read, count)
	for i := range reads {
		reads[i] = s.Read(library)
	}
	return reads
}

// Read returns the next read. Each call is wrong as often as its quality states.
func (s *Simulator) Read(library Library) Read {
	molecule := s.molecule(library)
	c := caller{Simulator: s, profile: library.Profile, rank: s.random.IntN(ranks)}
	if library.Indels {
		c.indelShare = library.Profile.indelShare
	}
	c.read.Name, c.read.Comment = s.header(library)
	c.read.Bases = make([]byte, 0, len(molecule))
	c.read.Qualities = make([]byte, 0, len(molecule))
	if len(library.Plant) > 0 && (library.PlantShare == 0 || s.random.Float64() < library.PlantShare) {
		motif := library.Plant[s.random.IntN(len(library.Plant))]
		before := s.random.IntN(max(len(molecule)-len(motif.Sequence), 0) + 1)
		c.call(molecule[:before])
		c.plant(motif)
		molecule = molecule[min(before+len(motif.Sequence), len(molecule)):]
	}
	c.call(molecule)
	return c.read
}

func (s *Simulator) molecule(library Library) []byte {
	length := library.Length
	if length == 0 {
		length = int(float64(library.Profile.length) * math.Exp(library.Profile.lengthSpread*s.random.NormFloat64()))
	}
	if len(library.Genome) == 0 {
		return s.Genome(length)
	}
	length = min(length, len(library.Genome))
	molecule := library.Genome[s.random.IntN(len(library.Genome)-length+1):][:length]
	if s.random.IntN(2) == 0 {
		return molecule
	}
	return []byte(ReverseComplement(string(molecule)))
}

func (s *Simulator) header(library Library) (name, comment string) {
	s.reads++
	if library.Profile.minKNOW {
		id := s.random.Uint64()
		name = fmt.Sprintf("%08x-%04x-4%03x-8%03x-%012x", id>>32, id>>16&0xffff, id>>4&0xfff, s.run&0xfff, s.reads)
		comment = fmt.Sprintf("runid=%016x read=%d ch=%d flow_cell_id=SIM00001", s.run, s.reads, id%512+1)
	} else {
		name, comment = fmt.Sprintf("%08x:%d", s.run>>32, s.reads), "1:N:0:1"
	}
	if library.Barcode != "" {
		comment += " barcode=" + library.Barcode
	}
	return name, comment
}

// A caller builds one read.
type caller struct {
	*Simulator
	profile    *Profile
	indelShare float64
	rank       int
	read       Read
}

func (c *caller) plant(planted motif.Motif) {
	site := &Site{Motif: planted.Name, Minus: c.random.IntN(2) == 1, Start: len(c.read.Bases) + 1}
	if site.Minus {
		planted.Sequence = ReverseComplement(planted.Sequence)
	}
	site.Errors = c.call([]byte(planted.Sequence))
	site.End = len(c.read.Bases)
	c.read.Planted = site
}

// call appends the calls for true bases to the read, and returns the number of errors.
func (c *caller) call(truth []byte) (errors int) {
	bases, qualities := slices.Grow(c.read.Bases, len(truth)), slices.Grow(c.read.Qualities, len(truth))
	for i := 0; i < len(truth); i++ {
		bits := c.random.Uint64()
		c.rank = c.profile.nextRank(c.rank, bits)
		base, quality := truth[i], c.profile.quality[c.rank]
		if uint32(bits>>32) < errorBelow[quality] {
			errors++
			switch kind := c.random.Float64(); {
			case kind < c.indelShare/2: // an extra base comes before this one
				base = letters[c.random.IntN(4)]
				i--
			case kind < c.indelShare && i+1 < len(truth): // this base is lost, beside a poor call
				i++
				base = truth[i]
			default:
				base = c.otherBase(base)
			}
		}
		bases, qualities = append(bases, base), append(qualities, quality+'!')
	}
	c.read.Bases, c.read.Qualities = bases, qualities
	return errors
}
