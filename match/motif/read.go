package motif

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

// A Layout says which way round a matrix without letter labels is written.
type Layout string

// The layouts.
const (
	// Rows has one row for each of A, C, G and T.
	Rows Layout = "rows"
	// Columns has one column for each of A, C, G and T.
	Columns Layout = "columns"
)

// Options settle what a file leaves open. The zero value refuses an ambiguous file.
type Options struct {
	// Layout is that of a matrix without labels whose shape does not tell, as 4×4 does not.
	Layout Layout
	// LogOddsBase, if above 1, reads a matrix that has negative values as logarithms, to
	// that base, of odds against a uniform background.
	LogOddsBase float64
	// NumberRepeats renames different motifs that share a name to name, name_2, name_3 and so on.
	NumberRepeats bool
	// Columns are for tables. Other formats pass them over.
	Columns TableColumns
	// Reference, if set, is the FASTA from which the rows of a BED file get their sequences. Errors call it ReferenceName.
	Reference     io.ReadSeeker
	ReferenceName string
	// Target, if set, is that of every motif of the file.
	Target string
	// OwnTargets makes each sequence that names no target a target of its own.
	OwnTargets bool
	// Loci marks sequences of over 200 bases as [Motif.Locus], and with them the short contigs of an assembly.
	Loci bool
	// Warn, if set, is told of what was passed over or assumed.
	Warn func(message string)
	// Wording is for the motifwatch command, whose warnings name flags in place of options. Leave it unset.
	Wording option.Wording
}

// Ambiguities that [Options] can settle, for [errors.Is].
var (
	ErrLayout       = errors.New("ambiguous without letter labels: it can be read either way round")
	ErrLogOdds      = errors.New("negative values are not counts or probabilities")
	ErrNoReference  = errors.New("is a row of BED without a sequence, so it needs a reference")
	ErrRepeatedName = errors.New("two different motifs have the same name")
)

// Read returns the motifs of a file, whose format it tells from the content: FASTA, one
// sequence a line, CSV, TSV, BED, JASPAR, MEME, TRANSFAC, HOMER or bare matrices, plain or
// compressed with gzip, zstd, bzip2 or xz. The file's name appears in errors, and its stem names a motif that has no name.
// A motif that repeats an earlier one, name and all, is returned once.
func Read(r io.Reader, fileName string, o Options) ([]Motif, error) {
	return Append(nil, r, fileName, o)
}

// Append is [Read] for a panel that comes from several places: it adds the file's
// motifs to those given, and keeps names distinct among them all.
func Append(motifs []Motif, r io.Reader, fileName string, o Options) ([]Motif, error) {
	f := &file{name: fileName, options: o, room: MaxLocusBases}
	for i := range motifs {
		if motifs[i].Locus {
			f.room -= len(motifs[i].Sequence)
		}
	}
	if err := f.load(r); err != nil {
		return nil, fmt.Errorf("%s: %w", fileName, err)
	}
	panel, err := f.addTo(slices.Clip(motifs))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", fileName, err)
	}
	return panel, nil
}

// Limits on a file. The sizes are after decompression.
const (
	maxFileSize = 128 << 20
	maxLineSize = 4 << 20
	maxCells    = 10_000_000
	// maxName leaves room for a motif that is named by its own sequence.
	maxName = MaxLength
)

// A file collects the motifs of one input.
type file struct {
	name    string
	options Options
	// size is a guess at that of the text.
	size int
	// room is how many more bases the panel's loci may have.
	room   int
	motifs []Motif
	// described has the targets that databases' headers suggest, by the motif's index.
	described map[int]string
	// starts has the line on which each motif starts.
	starts []int
	// empty has the matrices without any counts, which are passed over.
	empty []*matrix
	// cells counts the numbers or table cells read so far.
	cells int
	// commentedHeading is the last comment above a table that has the words of a heading.
	commentedHeading record
	warned           []string
}

func (f *file) load(r io.Reader) error {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			f.size = int(min(max(info.Size(), 0), maxLineSize))
		}
	}
	plain, err := textfile.Open(r, f.warnText)
	if err != nil {
		return err
	}
	defer plain.Close()
	if err := f.read(plain); err != nil {
		return err
	}
	if err := f.reportEmpty(); err != nil {
		return err
	}
	if len(f.motifs) == 0 {
		return errors.New("no motifs found: expected FASTA, a list or table of sequences, or matrices")
	}
	if f.options.Loci {
		err = f.markLoci()
	}
	f.nameTheNameless()
	if f.options.OwnTargets {
		f.giveOwnTargets()
	}
	return err
}

// read streams a FASTA file that has loci, and holds any other whole.
func (f *file) read(plain io.Reader) error {
	if f.options.Loci {
		var seen bytes.Buffer
		found, err := findLocus(io.TeeReader(io.LimitReader(plain, maxFileSize), &seen))
		if err != nil {
			return err
		}
		plain = io.MultiReader(&seen, plain)
		if found {
			return f.readGenomes(plain)
		}
	}
	text, err := f.decode(plain)
	if err != nil {
		return err
	}
	return f.parse(text)
}

// expect makes room for motifs, since growing by steps would double the time to load a large panel.
func (f *file) expect(motifs int) {
	f.motifs = slices.Grow(f.motifs, min(motifs, MaxCount))
	f.starts = slices.Grow(f.starts, min(motifs, MaxCount))
}

// add takes a motif. One without a name gets the file's stem later.
func (f *file) add(start int, m Motif) error {
	if len(f.motifs) == MaxCount {
		return errorAt(start, "the number of motifs is %w of %d", ErrLimit, MaxCount)
	}
	if len(m.Name) > maxName {
		return errorAt(start, "the length of the name is %w of %d bytes", ErrLimit, maxName)
	}
	m.Target = cmp.Or(f.options.Target, m.Target)
	f.motifs = append(f.motifs, m)
	f.starts = append(f.starts, start)
	return nil
}

// countCells bounds the memory that a file of very short cells can take.
func (f *file) countCells(line, cells int) error {
	f.cells += cells
	if f.cells > maxCells {
		return errorAt(line, "the number of values in the file is %w of %d", ErrLimit, maxCells)
	}
	return nil
}

func (f *file) warn(format string, args ...any) {
	f.warnText(fmt.Sprintf(format, args...))
}

func (f *file) warnText(message string) {
	if f.options.Warn != nil {
		f.options.Warn(f.name + ": " + message)
	}
}

// warnOnce gives only the first warning of a kind.
func (f *file) warnOnce(kind, format string, args ...any) {
	if !slices.Contains(f.warned, kind) {
		f.warned = append(f.warned, kind)
		f.warn(format, args...)
	}
}

func errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

// firstWord splits trimmed text at its first white space.
func firstWord(text string) (word, rest string) {
	text = trim(text)
	if end := strings.IndexFunc(text, isBlank); end >= 0 {
		return text[:end], trim(text[end:])
	}
	return text, ""
}
