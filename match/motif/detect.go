package motif

import (
	"errors"
	"fmt"
	"strings"
)

// parse picks the reader by the first lines that are neither blank nor comments.
func (f *file) parse(text string) error {
	const enough = 200
	if len(f.options.Columns.Sequences) == 0 && f.isBED(text) {
		return f.readBED(text)
	}
	var seen, matrixRows, headers int
	for _, line := range lines(text) {
		if line == "" || line[0] == '#' {
			continue
		}
		switch {
		case line[0] == '>':
			headers++
		case isMEMELine(line):
			return f.readMEME(text)
		case headers == 0 && isTRANSFACHeading(line):
			return f.readTRANSFAC(text)
		case isMatrixRow(line):
			matrixRows++
		}
		seen++
		if seen == enough {
			break
		}
	}
	switch {
	// A stray row of totals does not make a table of sequences a matrix.
	case headers == 0 && len(f.options.Columns.Sequences) > 0:
	case matrixRows > 0 && (headers > 0 && matrixRows >= headers || 4*matrixRows >= seen && (matrixRows > 1 || seen <= 2)):
		return f.readMatrices(text)
	case headers > 0:
		return f.readFASTA(text)
	}
	return f.readTable(text)
}

// refuseForeign names the files that people give by mistake.
func refuseForeign(data string) error {
	const (
		workbook = "a spreadsheet or an archive: save the sheet as CSV"
		markup   = "XML or HTML: use the text form of the motifs, such as meme.txt"
		json     = "JSON: use the JASPAR, MEME or TRANSFAC form of the motifs"
	)
	for _, foreign := range [...]struct{ start, kind string }{
		{"PK\x03\x04", workbook},
		{"\xd0\xcf\x11\xe0", "an old or encrypted spreadsheet: save it as .xlsx or CSV"},
		{"##fileformat=VCF", "a VCF, which gives motifs only with its reference: give it as variants"},
		{"BAM\x01", "BAM, which holds reads, not motifs"},
		{`{\rtf`, "rich text: save it as plain text"},
		{"<?xml", markup},
		{"<!DOCTYPE", markup},
		{"<!doctype", markup},
		{"<html", markup},
		{`{"`, json},
		{"{\n", json},
		{"[{", json},
	} {
		if strings.HasPrefix(data, foreign.start) {
			return fmt.Errorf("this is %s", foreign.kind)
		}
	}
	if strings.HasPrefix(data, "@") {
		if first := strings.SplitN(data, "\n", 3); len(first) == 3 && strings.HasPrefix(first[2], "+") {
			return errors.New("this is FASTQ, which holds reads, not motifs")
		}
	}
	return nil
}

func isMEMELine(line string) bool {
	return strings.HasPrefix(line, "MEME version") || strings.HasPrefix(line, memeProbabilities) || strings.HasPrefix(line, memeLogOdds)
}

func isTRANSFACHeading(line string) bool {
	key, rest := firstWord(line)
	return (key == "P0" || key == "PO") && letterHeading(strings.Fields(rest)) != ""
}

// isMatrixRow accepts a line that is mostly numbers, so that a damaged row gets a matrix's error.
func isMatrixRow(line string) bool {
	if indexNotAlphanumeric(line) < 0 {
		return false
	}
	words := splitRow(line)
	numbers := countNumbers(words)
	if len(words) > 1 && isLabel(words[0]) && numbers == len(words)-1 || len(headingLetters(words)) >= bases {
		return true
	}
	// A name, a sequence and its many measurements are still a row of a table.
	for _, word := range words {
		if len(word) >= 4 && isNucleic(word) {
			return false
		}
	}
	return numbers >= 2 && 2*numbers > len(words)
}
