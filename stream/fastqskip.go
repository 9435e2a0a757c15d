package stream

import (
	"bytes"
	"errors"
)

// skip goes back to the record's second line, since a damaged record may have swallowed good ones.
func (f *fastq) skip() bool {
	f.seek(f.afterHeader)
	f.commit()
	f.draft, f.lost = draft{}, true
	f.record++
	return true
}

// findRecord drops lines until one starts a record.
func (f *fastq) findRecord() error {
	for {
		start := f.mark
		found, err := f.startsRecord()
		f.seek(start)
		if errors.Is(err, errMore) {
			return err
		}
		// A line too long to judge here is left to the parser, which takes it or names the limit.
		if found || errors.Is(err, errLongLine) {
			f.lost = false
			return nil
		}
		if _, err := f.next(maxHeader); err != nil {
			return err
		}
		f.commit()
	}
}

// startsRecord reports whether an '@' line comes next, and has letters after it or a '+' line two after it.
func (f *fastq) startsRecord() (bool, error) {
	line, err := f.next(maxHeader)
	if err != nil || !bytes.HasPrefix(trim(line), []byte("@")) {
		return false, err
	}
	for range 3 { // past blank lines
		if line, err = f.next(maxHeader); err != nil {
			return false, err
		}
		line = trim(line)
		if len(line) > 0 {
			break
		}
	}
	if len(line) > 0 && (line[0] == '+' || dnaBytes.Holds(line)) {
		return true, nil
	}
	line, err = f.next(maxHeader)
	return bytes.HasPrefix(line, []byte("+")), err
}
