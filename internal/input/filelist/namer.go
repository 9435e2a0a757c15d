package filelist

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/stream"
)

// The values of Options.SampleFrom.
const (
	fromAlias    = "alias"
	fromFolder   = "folder"
	fromIllumina = "illumina"
	fromFile     = "file"
)

// A namer is the [window.Namer] of one file, for a user who has said where samples' names come from.
type namer struct {
	*Samples
	path string
	// fixed is the sample of every read, if the path decides it.
	fixed string
	// aliasFolder is the name of the file's folder, if MinKNOW named that after an alias.
	aliasFolder string
	// listed is the sample that the sheet gives to the whole file, if it has a column of files.
	listed string
	// keys are the names by which a sheet may know the file.
	keys []string
	// flowCell and barcode are the latest that a read had.
	flowCell, barcode string
	// doubted holds the samples that need no further warning.
	doubted map[string]bool
}

func (s *Samples) newNamer(path, stem string) *namer {
	n := &namer{Samples: s, path: path, doubted: map[string]bool{"unclassified": true}}
	own := stemOf(path)
	n.keys = []string{path, filepath.Base(path), own, stem, illuminaNumbered(own), illuminaSample(own), barcodeInStem(own), filepath.Base(folderOf(path))}
	if s.sheet != nil {
		n.listed = cmp.Or(s.sheet.SampleOfFile(Absolute(path)), s.sheet.SampleOfFile(realPath(path)), s.sheet.SampleOfFile(folderOf(path)))
	}
	switch s.options.SampleFrom {
	case fromAlias:
		if folder := barcodeFolder(path); !header.IsBarcode(folder) {
			n.aliasFolder = folder
		}
	case fromFile:
		n.fixed = stem
	case fromFolder:
		_, n.fixed = filepath.Split(folderOf(path))
		if n.fixed == "" {
			s.warnOnce("folder", path+": it has no folder to name its sample after")
		}
	case fromIllumina:
		n.fixed = illuminaSample(own)
		if n.fixed == "" {
			s.warnOnce("illumina "+path, path+": its name is not like liver_S1_L001_R1_001, so its sample is named as usual")
		}
	}
	return n
}

// Sample implements [window.Namer].
func (n *namer) Sample(record *stream.Piece, usual string) string {
	if n.listed != "" {
		return n.listed
	}
	name, fields := header.Split(record.Header)
	sample := cmp.Or(n.fixed, usual)
	if n.options.SampleFrom == fromAlias {
		alias := header.Alias(fields, record.Group)
		sample = cmp.Or(alias, n.aliasFolder, usual)
		if alias != "" {
			n.warnOfSharedAlias(alias, fields, record.Group)
		}
		if alias == "" && sample == usual && n.sheet == nil && n.isNewDoubt(usual) {
			n.warnOnce("alias "+usual, fmt.Sprintf("%s: the reads of %q have no alias, so they keep that name", n.path, usual))
		}
	}
	if n.sheet == nil {
		return sample
	}
	lane, index := header.Index(name, fields)
	flowCell, barcode := header.FlowCell(fields, record.Group), header.Barcode(fields, record.Group)
	if flowCell != n.flowCell && flowCell != "" {
		n.flowCell = flowCell
		n.roster.noteFlowCell(header.Run(fields, record.Group), flowCell)
	}
	place := cmp.Or(flowCell, lane)
	listed := cmp.Or(n.sheet.Sample(sample, place), n.sheet.Sample(barcode, place))
	// A read with a barcode of its own must not take the name of the file or flow cell that it shares with others.
	if listed == "" && barcode == "" {
		for i := 0; i < len(n.keys) && listed == ""; i++ {
			listed = n.sheet.Sample(n.keys[i], place)
		}
		listed = cmp.Or(listed, n.sheet.Sample(index, place), n.sheet.Sample(flowCell, place))
	}
	if listed == "" && n.isNewDoubt(sample) {
		where := ""
		if flowCell != "" {
			where = " on flow cell " + flowCell
		}
		n.warnOnce("sheet "+sample+where, fmt.Sprintf("%s: %s does not settle the sample of %q%s, so it keeps that name", n.path, n.options.SampleSheet, sample, where))
	}
	return cmp.Or(listed, sample)
}

// warnOfSharedAlias speaks up when two barcodes of a run have one alias.
func (n *namer) warnOfSharedAlias(alias string, fields []byte, group *stream.ReadGroup) {
	barcode := header.Barcode(fields, group)
	if barcode == n.barcode || !header.IsBarcode(barcode) {
		return
	}
	n.barcode = barcode
	if other := n.firstOf(header.Run(fields, group), alias, barcode); other != barcode {
		n.warnOnce("shared "+alias, fmt.Sprintf("%s: %s and %s both have the alias %q, so they count as one sample", n.path, other, barcode, alias))
	}
}

// isNewDoubt is true once for each sample, and for no more of them than a kit has barcodes.
func (n *namer) isNewDoubt(sample string) bool {
	if n.doubted[sample] || len(n.doubted) > 384 {
		return false
	}
	n.doubted[sample] = true
	return true
}
