package variant

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/match/internal/gff"
	"github.com/motifwatch/motifwatch/match/motif"
)

const (
	// headSize is how much of a list tells its form.
	headSize = 256 << 10
	// maxTable is the size of a table or a list of changes, which are held whole, after decompression.
	maxTable = 128 << 20
)

func (f *Files) readAnnotation() (*gff.Annotation, error) {
	if f.Annotation == nil {
		return nil, nil
	}
	text, err := f.open(f.Annotation, f.AnnotationName)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return gff.Read(text)
}

// readList tells a VCF, a table and a list of changes apart by their first lines.
func (f *Files) readList(genes *gff.Annotation) (list, error) {
	plain, err := f.open(f.VCF, f.VCFName)
	if err != nil {
		return nil, err
	}
	defer plain.Close()
	head, whole, err := peek(plain)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return nil, errors.New("this is a spreadsheet or an archive: save the sheet as CSV")
	}
	layout, isVCF := detect(head)
	if genes != nil && layout.hasRecords() && layout.has(geneRole) && !layout.has(contigRole) && !layout.hasResidues() {
		layout.countInGenes()
	}
	if genes != nil && (isVCF || layout.hasRecords()) {
		f.warnOf(f.AnnotationName, "not used, since the variants have positions of their own")
	}
	if isVCF {
		records := newRecordList(f)
		return records, scanVCF(whole, records.takeHeader, records.take)
	}
	text, err := f.readText(whole)
	switch {
	case err != nil:
		return nil, err
	case layout.hasRecords():
		return f.readRecordTable(text, layout)
	}
	return f.readChanges(text, layout, genes)
}

// peek returns the start of a text, and a reader of all of it.
func peek(text io.Reader) (head []byte, whole io.Reader, err error) {
	head, err = io.ReadAll(io.LimitReader(text, headSize))
	return head, io.MultiReader(bytes.NewReader(head), text), err
}

func startsWithChange(head []byte) bool {
	line, _, _ := strings.Cut(string(head), "\n")
	return isChange(textfile.Trim(line))
}

func (f *Files) readText(r io.Reader) (string, error) {
	var text strings.Builder
	if _, err := io.Copy(&text, io.LimitReader(r, maxTable+1)); err != nil {
		return "", err
	}
	if text.Len() > maxTable {
		return "", fmt.Errorf("the size of a list that is no VCF is %w of %d MiB", motif.ErrLimit, maxTable>>20)
	}
	return textfile.Decode(text.String(), f.warn)
}

// detect returns the layout of a table, or nil for a VCF or a plain list of changes.
func detect(head []byte) (found *layout, isVCF bool) {
	const titles = 50
	text, err := textfile.Decode(string(head), func(string) {})
	if err != nil || strings.HasPrefix(text, ">") {
		// The reader of VCF knows BCF and FASTA.
		return nil, bytes.HasPrefix(head, []byte("BCF")) || err == nil
	}
	number, seen, firstRow := 0, 0, ""
	// commented is the latest comment that has the words of a heading.
	var commented *layout
	for line := range strings.Lines(text) {
		number++
		bare := strings.TrimLeft(textfile.Trim(line), `"`)
		if bare == "" || strings.HasPrefix(bare, "##") {
			continue
		}
		if isVCFHeading(bare) {
			return nil, true
		}
		headed := headedLayout(line, number)
		switch {
		case bare[0] == '#':
			commented = cmp.Or(headed, commented)
		case headed != nil:
			return headed, false
		case firstRow == "" && commented.heads(line):
			return commented, false
		default:
			firstRow = cmp.Or(firstRow, line)
		}
		seen++
		if seen == titles {
			break
		}
	}
	if found := headlessLayout(firstRow); found != nil {
		return found, false
	}
	fields := strings.Fields(firstRow)
	isRecord := len(fields) > vcfAlt && isNumber(strings.Trim(fields[vcfPosition], `"`)) && !isChange(fields[vcfContig])
	return nil, isRecord || firstRow == "" || strings.HasPrefix(text, "##fileformat=VCF")
}

func isVCFHeading(line string) bool {
	const heading = "#CHROM POS ID REF ALT QUAL FILTER INFO"
	fields := strings.Fields(strings.ReplaceAll(line, `"`, ""))
	return len(fields) > vcfAlt && strings.HasPrefix(heading, strings.Join(fields[:min(len(fields), vcfColumns)], " "))
}

func isNumber(text string) bool {
	return text != "" && strings.Trim(text, "0123456789") == ""
}
