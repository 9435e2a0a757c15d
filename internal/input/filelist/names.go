package filelist

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
)

// SampleOf names the sample of reads that name none themselves: the barcode folder that
// holds the file, else the file's name without its suffixes for format and compression.
// It goes into the ids of stored chunks, so it must not change.
func SampleOf(path string) string {
	return cmp.Or(barcodeFolder(path), stemOf(path))
}

// folderOf returns the absolute path of a file's folder, or "" for standard input.
func folderOf(path string) string {
	if absolute, err := filepath.Abs(path); err == nil && path != StdinName {
		return filepath.Dir(absolute)
	}
	return ""
}

// barcodeFolder returns the name of a file's folder if that is a barcode or its alias, and else "".
func barcodeFolder(path string) string {
	folder := folderOf(path)
	if _, _, inRun := RunFolder(filepath.Base(filepath.Dir(folder))); inRun || isBarcode(filepath.Base(folder)) {
		return filepath.Base(folder)
	}
	return ""
}

// runOf returns the name of the folder that holds the fastq_pass, or its like, that a file is in, or "".
func runOf(path string) string {
	for dir := folderOf(path); dir != filepath.Dir(dir) && dir != ""; dir = filepath.Dir(dir) {
		if _, _, ok := RunFolder(filepath.Base(dir)); ok {
			_, run := filepath.Split(filepath.Dir(dir))
			return run
		}
	}
	return ""
}

func stemOf(path string) string {
	name := filepath.Base(path)
	if stem := trimSuffix(trimCompression(name)); stem != "" {
		return stem
	}
	return name
}

func isBarcode(folder string) bool {
	number, ok := strings.CutPrefix(folder, "barcode")
	return ok && number != "" && strings.Trim(number, "0123456789") == "" || folder == "unclassified"
}

// pattern compiles when first used. Its function returns the first group, or "" if there is no match.
func pattern(expression string) func(string) string {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
	return func(name string) string {
		if groups := compiled().FindStringSubmatch(name); groups != nil {
			return groups[1]
		}
		return ""
	}
}

var (
	// barcodeInStem finds the barcode in names such as SQK-NBD114-24_barcode01 and BC01.
	barcodeInStem = pattern(`(?:^|[_.-])(barcode\d+|unclassified|(?:BC|NB|RB)\d\d)(?:$|[_.-])`)
	// withoutBatch drops the number from MinKNOW's FAX00001_pass_1a2b3c4d_5f2c0000_17 and Guppy's fastq_runid_5f2c_17_0.
	withoutBatch = pattern(`^(\w+?(?:_pass|_fail|_skip)(?:_[\w.-]+)?_[0-9a-f]{8}|\w+_[0-9a-f]{8}_[0-9a-f]{8}|(?:fastq|bam)_runid_[0-9a-f-]+)(?:_\d+){1,2}$`)
	// illuminaSample reads liver_S1_L001_R1_001, whose lane may be left out.
	illuminaSample   = pattern(`^(.+)_S\d+(?:_L\d{3})?_[RI]\d(?:_\d{3})?$`)
	illuminaNumbered = pattern(`^(.+_S\d+)(?:_L\d{3})?_[RI]\d(?:_\d{3})?$`)
	illuminaIndex    = pattern(`_S\d+(?:_L\d{3})?_(I\d)_\d{3}$`)
)

// pairStem returns what the stems of two files of mates share before they differ: liver for liver_R1 and liver_R2.
func pairStem(first, second string) string {
	for i := range min(len(first), len(second)) {
		if first[i] != second[i] {
			if first[i] != '1' || second[i] != '2' {
				break
			}
			shared := first[:i]
			if at := strings.LastIndexAny(shared, "_.-"); at > 0 && (at == i-1 || at == i-2 && shared[i-1]|0x20 == 'r') {
				return shared[:at]
			}
			break
		}
	}
	return first
}
