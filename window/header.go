package window

import (
	"bytes"
	"slices"
)

func isSpace(c byte) bool {
	return c == ' ' || '\t' <= c && c <= '\r'
}

func firstField(b []byte) []byte {
	if end := slices.IndexFunc(b, isSpace); end >= 0 {
		return b[:end]
	}
	return b
}

// barcodeIn finds MinKNOW's barcode field or SAM tag in a header.
func barcodeIn(header []byte) []byte {
	for _, key := range [...]string{"barcode=", "SM:Z:", "al:Z:"} {
		if value := fieldValue(header, key); len(value) > 0 {
			return value
		}
	}
	// Dorado writes BC:Z:<kit>_barcode01. Others put index bases there, which name no sample.
	value := fieldValue(header, "BC:Z:")
	if at := bytes.LastIndex(value, []byte("barcode")); at >= 0 {
		return value[at:]
	}
	return nil
}

// fieldValue returns the rest of the first field after the name that starts with key.
func fieldValue(header []byte, key string) []byte {
	for {
		at := bytes.Index(header, []byte(key))
		if at < 0 {
			return nil
		}
		if at > 0 && isSpace(header[at-1]) {
			return firstField(header[at+len(key):])
		}
		header = header[at+1:]
	}
}

// shortHeader keeps what hits report of a header.
func shortHeader(header []byte) []byte {
	name := firstField(header)
	if barcode := barcodeIn(header); len(barcode) > 0 {
		return slices.Concat(name, []byte(" barcode="), barcode)
	}
	return name
}
