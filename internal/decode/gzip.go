package decode

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/bits"
	"sync"

	"github.com/motifwatch/motifwatch/internal/decode/inflate"
)

var inflaters = sync.Pool{New: func() any { return new(inflate.Decoder) }}

// copyGzip decodes gzip members, those that are BGZF blocks in parallel. Zero bytes may follow a member.
func copyGzip(w io.Writer, r io.Reader, o Options) error {
	in, release := buffered(r)
	defer release()
	for {
		unfinished, err := copyBlocks(w, in, o.Workers)
		if err != nil {
			return err
		}
		switch err := findMember(in); {
		case errors.Is(err, io.EOF) && unfinished:
			return ErrNoEndMarker
		case errors.Is(err, io.EOF):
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

// A gzip member (RFC 1952) is a header of ten bytes, the fields that its flags call for,
// DEFLATE data, and the CRC-32 and size of what that decodes to.
const (
	flagHeaderCRC = 1 << (iota + 1)
	flagExtra
	flagName
	flagComment
	flagReserved = 0xe0
)

func copyMember(w io.Writer, in *bufio.Reader) error {
	if err := skipHeader(in); err != nil {
		return unexpected(err)
	}
	decoder := inflaters.Get().(*inflate.Decoder)
	defer inflaters.Put(decoder)
	out := summer{w: w}
	if err := decoder.Decode(&out, in); err != nil {
		return err
	}
	trailer, err := take(in, 8)
	if err != nil {
		return unexpected(err)
	}
	if binary.LittleEndian.Uint32(trailer) != out.crc || binary.LittleEndian.Uint32(trailer[4:]) != out.size {
		return errors.New("the checksum is wrong")
	}
	return nil
}

func skipHeader(in *bufio.Reader) error {
	header, err := take(in, 10)
	if err != nil {
		return err
	}
	flags := header[3]
	if string(header[:3]) != "\x1f\x8b\x08" || flags&flagReserved != 0 {
		return errors.New("a member's header is invalid")
	}
	if flags&flagExtra != 0 {
		size, err := take(in, 2)
		if err != nil {
			return err
		}
		if _, err := in.Discard(int(binary.LittleEndian.Uint16(size))); err != nil {
			return err
		}
	}
	for range bits.OnesCount8(flags & (flagName | flagComment)) {
		if _, err := in.ReadSlice(0); err != nil {
			return err
		}
	}
	if flags&flagHeaderCRC != 0 {
		_, err = in.Discard(2)
	}
	return err
}

// take returns the next n bytes, which are valid until the next read.
func take(in *bufio.Reader, n int) ([]byte, error) {
	b, err := in.Peek(n)
	if err == nil {
		_, err = in.Discard(n)
	}
	return b, err
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

type summer struct {
	w         io.Writer
	crc, size uint32
}

func (s *summer) Write(b []byte) (int, error) {
	s.crc, s.size = crc32.Update(s.crc, crc32.IEEETable, b), s.size+uint32(len(b))
	return s.w.Write(b)
}
