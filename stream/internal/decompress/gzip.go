package decompress

import (
	"bufio"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"
)

var gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}

// Gzip decodes gzip members, those that are BGZF blocks in parallel. Zero bytes may follow a member.
func Gzip(w io.Writer, r io.Reader, o Options) error {
	in, release := buffered(r)
	defer release()
	for {
		unfinished, err := copyBlocks(w, in, o.Workers)
		if err != nil {
			return err
		}
		switch err := findMember(in); {
		case err == io.EOF && unfinished:
			return ErrNoEndMarker
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		}
		if err := copyMember(w, in); err != nil {
			return err
		}
	}
}

func findMember(in *bufio.Reader) error {
	for {
		switch c, err := in.ReadByte(); {
		case err != nil:
			return err
		case c == 0x1f:
			return in.UnreadByte()
		case c != 0:
			return errors.New("other data follows the last gzip member")
		}
	}
}

func copyMember(w io.Writer, r io.Reader) error {
	member := gzipReaders.Get().(*gzip.Reader)
	defer gzipReaders.Put(member)
	if err := member.Reset(r); err == io.EOF {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	member.Multistream(false)
	_, err := member.WriteTo(w)
	return err
}
