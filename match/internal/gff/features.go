package gff

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/reference"
)

// A kind is what a feature's type means here.
type kind uint8

const (
	ignored kind = iota
	gene
	rna
	exon
	cds
	// A peptide is a mature part of a polyprotein, whose residues count from its own start.
	peptide
)

func kindOf(featureType string) kind {
	switch t := strings.ToLower(featureType); {
	case t == "cds":
		return cds
	case t == "exon":
		return exon
	case strings.HasPrefix(t, "mature_protein_region"), t == "mat_peptide":
		return peptide
	case strings.HasSuffix(t, "gene"):
		return gene
	case strings.HasSuffix(t, "rna"), strings.HasSuffix(t, "transcript"):
		return rna
	}
	return ignored
}

// A rank says how surely a name stands for a transcript. The lowest wins.
type rank uint8

const (
	ownName rank = iota
	geneName
	alias
)

type name struct {
	text string
	rank rank
}

// A feature is a line of the file.
type feature struct {
	reference.Span
	contig, id, parents string
	// label and protein are its Name and its protein_id.
	label, protein   string
	names            []name
	code             int
	kind             kind
	phase            uint8
	minus, canonical bool
}

// The columns of GFF3.
const (
	columnContig = iota
	columnSource
	columnType
	columnStart
	columnEnd
	columnScore
	columnStrand
	columnPhase
	columnAttributes
	columns
)

// parseFeature returns nil for a type that plays no part.
func parseFeature(line string) (*feature, error) {
	cells := strings.SplitN(line, "\t", columns)
	if len(cells) < columnAttributes {
		cells = strings.Fields(line)
		if len(cells) > columns {
			cells[columnAttributes] = strings.Join(cells[columnAttributes:], " ")
		}
	}
	if len(cells) < columnAttributes {
		return nil, fmt.Errorf("%.40q has %d columns, but GFF3 has nine, with tabs between them", line, len(cells))
	}
	for i := range cells {
		cells[i] = strings.Trim(cells[i], "\" \t")
	}
	f := &feature{kind: kindOf(cells[columnType]), minus: cells[columnStrand] == "-"}
	if f.kind == ignored || len(cells) < columns {
		return nil, nil
	}
	start, startErr := strconv.ParseInt(cells[columnStart], 10, 48)
	end, endErr := strconv.ParseInt(cells[columnEnd], 10, 48)
	if startErr != nil || endErr != nil || start < 1 || end < start {
		return nil, fmt.Errorf("%.20q and %.20q are not a start, counted from 1, and an end", cells[columnStart], cells[columnEnd])
	}
	f.Span, f.contig = reference.Span{Begin: start - 1, End: end}, unescape(cells[columnContig])
	if phase := cells[columnPhase]; phase == "1" || phase == "2" {
		f.phase = phase[0] - '0'
	}
	attributes := cells[columnAttributes]
	if strings.HasPrefix(attributes, "gene_id ") {
		return nil, errors.New("this is GTF: give the same annotation as GFF3, which gffread can write")
	}
	for attribute := range strings.SplitSeq(attributes, ";") {
		key, value, _ := strings.Cut(attribute, "=")
		f.take(strings.TrimSpace(key), strings.Trim(value, "\" "))
	}
	return f, nil
}

func (f *feature) take(key, value string) {
	if value == "" || f.kind == exon && key != "Parent" {
		return
	}
	switch key {
	case "Parent":
		f.parents = strings.Clone(value)
	case "ID":
		f.id = strings.Clone(value)
		f.addName(value, ownName)
		// NCBI and Ensembl put the type in front, as in gene-Rv0667 and transcript:ENST00000335295.
		if end := strings.IndexAny(value, "-:"); end > 0 && kindOf(value[:end]) != ignored {
			f.addName(value[end+1:], ownName)
		}
	case "Name":
		f.label = f.addName(value, ownName)
	case "protein_id":
		f.protein = f.addName(value, ownName)
	case "transcript_id", "transcript_name":
		f.addName(value, ownName)
	case "gene", "gene_name", "gene_id", "locus_tag", "Locus":
		f.addName(value, geneName)
	case "Alias", "gene_synonym", "old_locus_tag", "product", "standard_name":
		for item := range strings.SplitSeq(value, ",") {
			f.addName(item, alias)
		}
	case "Note":
		// NCBI gives some of a coronavirus's proteins their usual names only here, as in "nsp5A_3CLpro and nsp5B_3CLpro".
		if rest, found := strings.CutPrefix(value, "nsp"); found && f.kind == peptide {
			f.addName(strings.TrimSuffix(value, strings.TrimLeft(rest, "0123456789")), alias)
		}
	case "transl_table":
		code, _ := strconv.Atoi(value)
		f.code = cmp.Or(code, -1)
	case "tag":
		f.canonical = strings.Contains(value, "Select") || strings.Contains(value, "Ensembl_canonical")
	}
}

// maxNames bounds the work for a feature, whose names each of its transcripts inherits.
const maxNames = 50

func (f *feature) addName(text string, r rank) string {
	text = unescape(text)
	if len(f.names) < maxNames {
		f.names = append(f.names, name{text, r})
	}
	return text
}

// unescape returns a copy, so that the line need not be kept.
func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	return strings.Clone(text)
}
