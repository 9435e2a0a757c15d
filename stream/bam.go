package stream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// BAM, inside its BGZF, is little-endian (section 4.2 of the SAM specification):
//
//	"BAM\1", u32 size, header text
//	u32 count, then for each reference: u32 size, name, u32 length
//	records: u32 size, 32 fixed bytes, name and NUL, CIGAR, 4-bit letters, qualities, tags
//
// Reads come out as samtools fastq gives them: without secondary and supplementary
// records, and as they were sequenced. Names get no /1 or /2. Barcode tags follow the name.
type bam struct {
	*input
	stage          bamStage
	dropping       int64 // bytes of the file's header, or of a damaged record, still to be passed
	textLeft       int64 // bytes of the header text still to be read
	groups         readGroups
	references     uint32
	warnedOfEquals bool
	warnedOfFlags  bool
	damaged        int // the size of a record whose content is wrong
	survey         qualitySurvey

	title, letters []byte
}

type bamStage int

const (
	atText bamStage = iota
	inText
	atReferenceCount
	atReference
	atRecord
)

const (
	bamMagic     = "BAM\x01"
	bamFixedSize = 32
	bamLetters   = "=ACMGRSVTWYHKDBN"
	// bamComplements is bamLetters with the bits of each code reversed.
	bamComplements = "=TGKCYSBAWRDMHVN"

	flagFirst         = 0x40
	flagLast          = 0x80
	flagReverse       = 0x10
	flagSecondary     = 0x100
	flagSupplementary = 0x800
	noQuality         = 0xff
)

var le = binary.LittleEndian

func (b *bam) parse(p *Piece) error {
	for {
		b.title = b.title[:0]
		n := min(b.dropping, int64(len(b.buffer.Bytes())))
		b.buffer.Discard(int(n))
		b.dropping -= n
		data := b.buffer.Bytes()
		if b.stage == atRecord && b.dropping == 0 && len(data) == 0 && errors.Is(b.buffer.Err(), io.EOF) {
			b.survey.conclude(b.input)
			return io.EOF
		}
		if b.stage == inText {
			if err := b.readText(data); err != nil {
				return err
			}
			continue
		}
		if len(data) < 4 {
			return errMore
		}
		if b.stage != atRecord {
			b.readHeaderField(le.Uint32(data))
		} else if found, err := b.readRecord(data, p); found || err != nil {
			return err
		}
	}
}

// readText takes the read groups from as much of the header text as has arrived.
func (b *bam) readText(data []byte) error {
	last := int64(len(data)) >= b.textLeft
	taken, err := b.groups.read(data[:min(int64(len(data)), b.textLeft)], last)
	b.buffer.Discard(taken)
	b.textLeft -= int64(taken)
	if err != nil {
		return err
	}
	if !last {
		return errMore
	}
	b.stage = atReferenceCount
	return nil
}

// readHeaderField passes one number of the file's header, and whatever that is the size of.
func (b *bam) readHeaderField(n uint32) {
	b.dropping = 4
	switch b.stage {
	case atText:
		b.stage, b.textLeft = inText, int64(n)
		return
	case atReferenceCount:
		b.references = n
	default:
		b.dropping += int64(n) + 4
		b.references--
	}
	b.stage = atReference
	if b.references == 0 {
		b.stage, b.record = atRecord, 1
	}
}

func (b *bam) readRecord(data []byte, p *Piece) (found bool, err error) {
	size := int64(le.Uint32(data))
	switch {
	case size > maxRecord:
		return false, fault(ErrLimit, "the record is larger than %d MiB", maxRecord>>20)
	case size < bamFixedSize:
		return false, fault(ErrMalformed, "a BAM record cannot be %d bytes long", size)
	case int64(len(data)) < 4+size:
		return false, errMore
	}
	record := data[4 : 4+size]
	found = b.takes(le.Uint16(record[14:]))
	if found {
		if err := b.decode(record, p); err != nil {
			b.damaged = 4 + len(record)
			return false, err
		}
	}
	b.buffer.Discard(4 + len(record))
	b.record++
	return found, nil
}

func (b *bam) decode(record []byte, p *Piece) error {
	nameEnd := bamFixedSize + int64(record[8])
	lettersBegin := nameEnd + 4*int64(le.Uint16(record[12:]))
	count := int64(le.Uint32(record[16:]))
	qualitiesBegin := lettersBegin + (count+1)/2
	if nameEnd == bamFixedSize || qualitiesBegin+count > int64(len(record)) {
		return fault(ErrMalformed, "the record's fields do not fit its size")
	}
	name := bytes.TrimRight(record[bamFixedSize:nameEnd], "\x00")
	b.title = append(b.title, name...)
	if !lineBytes.Holds(name) {
		return fault(ErrMalformed, "the read's name has a line end in it")
	}
	var tags bamTags
	title, ok := tags.read(b.title, record[qualitiesBegin+count:])
	b.title = title
	if !ok {
		return fault(ErrMalformed, "the record's tags are damaged")
	}
	reverse := le.Uint16(record[14:])&flagReverse != 0
	b.unpackLetters(record[lettersBegin:qualitiesBegin], int(count), reverse)
	qualities := toPhred33(record[qualitiesBegin:qualitiesBegin+count], reverse)
	if !b.survey.concluded {
		b.survey.add(b.input, qualities)
	}
	*p = Piece{Header: b.title, Record: b.record, Text: Text{Alphabet: DNA, Letters: b.letters, Qualities: qualities}, Last: true}
	p.Group, p.Mate, b.duplexParent = b.groups.of(&tags), mateOf(le.Uint16(record[14:])), tags.duplexParent
	return nil
}

// mateOf is 0 for a read that is both first and last in its template, or neither.
func mateOf(flags uint16) int {
	switch flags & (flagFirst | flagLast) {
	case flagFirst:
		return 1
	case flagLast:
		return 2
	}
	return 0
}

func (b *bam) unpackLetters(packed []byte, count int, reverse bool) {
	codes := [16]byte([]byte(bamLetters))
	if reverse {
		codes = [16]byte([]byte(bamComplements))
	}
	letters := slices.Grow(b.letters[:0], 2*len(packed))[:2*len(packed)]
	for i, pair := range packed {
		letters[2*i], letters[2*i+1] = codes[pair>>4], codes[pair&15]
	}
	b.letters = letters[:count]
	if reverse {
		slices.Reverse(b.letters)
	}
	if bytes.IndexByte(b.letters, '=') < 0 {
		return
	}
	b.letters = bytes.ReplaceAll(b.letters, []byte("="), []byte("N"))
	if !b.warnedOfEquals {
		b.warnedOfEquals = true
		b.warn("record %d has '=' for bases that equal the reference. They read as N, so motifs there are missed; use the file from before samtools calmd -e", b.record)
	}
}

// toPhred33 converts qualities in place. Those above Q93 are as good as certain, and become Q93.
func toPhred33(qualities []byte, reverse bool) []byte {
	if len(qualities) == 0 || qualities[0] == noQuality {
		return nil
	}
	for i, q := range qualities {
		qualities[i] = min(q, '~'-'!') + '!'
	}
	if reverse {
		slices.Reverse(qualities)
	}
	return qualities
}

func (b *bam) header() []byte { return b.title }

// skip can find the next record only if the size of this one could be believed.
func (b *bam) skip() bool {
	if b.damaged == 0 {
		return false
	}
	b.dropping, b.damaged = int64(b.damaged), 0
	b.record++
	return true
}
