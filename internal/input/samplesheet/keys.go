package samplesheet

import (
	"regexp"
	"strings"
	"sync"
)

var (
	barcodePattern = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^(?:(?:SQK|EXP)-[\w.-]+_)?(?:(?:native |rapid )?bar ?code|bc|nb|nbd|rb|rbk|rlb|bp)[\s\x{a0}_.#-]*0*(\d{1,4}a?)$`)
	})
	filePattern = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i).\.(?:f(?:ast)?[qa]|fna|u?bam|cram)(?:\.(?:b?gz|zstd?|bz2|xz))?$`)
	})
)

// canonical makes one key of the ways to write a barcode, such as barcode01, Barcode 1, barcode_01 and NB01.
func canonical(key string) string {
	if found := barcodePattern().FindStringSubmatch(key); found != nil {
		return "barcode" + strings.ToLower(found[1])
	}
	return key
}

func isBarcode(cell string) bool { return barcodePattern().MatchString(cell) }

func isFile(cell string) bool { return filePattern().MatchString(cell) }

func isPath(cell string) bool { return strings.ContainsAny(cell, `/\`) }

func isKey(cell string) bool { return isBarcode(cell) || isFile(cell) }

func isNumber(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }

// pathParts splits a path or address, whichever system wrote it.
func pathParts(path string) []string {
	return strings.FieldsFunc(path, func(c rune) bool { return c == '/' || c == '\\' })
}

// sharedEnding counts the parts with which both paths end.
func sharedEnding(a, b []string) (n int) {
	for n < len(a) && n < len(b) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	return n
}
