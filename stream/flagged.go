package stream

import "github.com/motifwatch/motifwatch/internal/service/option"

const (
	flagFailed    = 0x200
	flagDuplicate = 0x400
)

// takes reports whether a record with these flags is a read to give out, and warns of the first that is marked as a duplicate or as failed.
func (b *bam) takes(flags uint16) bool {
	switch {
	case flags&(flagSecondary|flagSupplementary) != 0:
		return false
	case flags&(flagFailed|flagDuplicate) == 0:
		return true
	case b.options.SkipFlagged:
		return false
	}
	if !b.warnedOfFlags {
		b.warnedOfFlags = true
		b.warn("some reads, from record %d on, are marked as duplicates or as failed, and count like any other; %v leaves them out", b.record, option.SkipFlagged)
	}
	return true
}
