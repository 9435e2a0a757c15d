package decode

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/mikelolasagasti/xz"
)

// The decoder allocates all of the dictionary that a file asks for, although text shorter than the dictionary
// cannot use it. So a file is tried with these first, and decoded again from its start each time that it outgrows one.
// They are LZMA2's codes for 1, 8 and 32 MiB. The last is more than a file is ever read ahead of its turn.
var trialDictionaries = [...]byte{16, 22, 26}

const xzBuffer = 64 << 10

var (
	errPause    = errors.New("pause")
	errOutgrown = errors.New("the text has outgrown the dictionary")
)

func dictionarySize(code byte) int64 { return int64(2|code&1) << (min(code, 40)/2 + 11) }

// copyXZ decodes xz.
func copyXZ(w io.Writer, r io.Reader, o Options) error {
	in, release := buffered(r)
	defer release()
	head, codeAt := firstBlockHeader(in)
	out := &resumer{w: w}
	var taken bytes.Buffer
	for _, code := range trialDictionaries {
		if head == nil || code >= head[codeAt] || dictionarySize(head[codeAt]) > int64(o.MaxWindow) {
			break
		}
		// The margin covers what the decoder holds beyond what it has given out.
		out.decoded, out.limit = 0, dictionarySize(code)-4*xzBuffer
		again := io.MultiReader(bytes.NewReader(withDictionary(head, codeAt, code)), bytes.NewReader(taken.Bytes()), io.TeeReader(in, boundedBuffer{&taken}))
		if err := decodeXZ(out, again, o); !errors.Is(err, errOutgrown) {
			return err
		}
	}
	out.decoded, out.limit = 0, math.MaxInt64
	return decodeXZ(out, io.MultiReader(bytes.NewReader(head), &taken, in), o)
}

// firstBlockHeader takes the stream's header and that of its first block, and returns the place of the dictionary's code.
// It takes nothing if they are not sound, and leaves the decoder to say why.
func firstBlockHeader(in *bufio.Reader) (head []byte, codeAt int) {
	head, err := in.Peek(xzStreamHeader + 1)
	if err != nil || head[xzStreamHeader] == 0 {
		return nil, 0
	}
	if head, err = in.Peek(xzStreamHeader + 4*(int(head[xzStreamHeader])+1)); err != nil {
		return nil, 0
	}
	// The last filter is LZMA2, with its one byte of properties. Zeros and a checksum follow.
	codeAt = len(bytes.TrimRight(head[:len(head)-4], "\x00")) - 1
	if string(head[codeAt-2:codeAt]) != "\x21\x01" || !bytes.Equal(head, withDictionary(head, codeAt, head[codeAt])) {
		return nil, 0
	}
	head = slices.Clone(head)
	_, _ = in.Discard(len(head)) // They are in the buffer.
	return head, codeAt
}

const xzStreamHeader = 12

func withDictionary(head []byte, codeAt int, code byte) []byte {
	head = slices.Clone(head[:len(head)-4])
	head[codeAt] = code
	return binary.LittleEndian.AppendUint32(head, crc32.ChecksumIEEE(head[xzStreamHeader:]))
}

// A boundedBuffer ends the trials of an input that goes on without giving text, as padding does.
type boundedBuffer struct{ *bytes.Buffer }

func (b boundedBuffer) Write(input []byte) (int, error) {
	n, _ := b.Buffer.Write(input)
	if b.Len() > 64<<20 {
		return n, errOutgrown
	}
	return len(input), nil
}

// A resumer passes on the text that earlier trials have not, and ends a trial at its limit.
type resumer struct {
	w                       io.Writer
	written, decoded, limit int64
}

func (r *resumer) Write(text []byte) (int, error) {
	r.decoded += int64(len(text))
	if fresh := r.decoded - r.written; fresh > 0 {
		if _, err := r.w.Write(text[len(text)-int(fresh):]); err != nil {
			return 0, err
		}
		r.written = r.decoded
	}
	if r.decoded > r.limit {
		return len(text), errOutgrown
	}
	return len(text), nil
}

// A pauser fails every other read with errPause. The xz decoder would otherwise keep
// what it has decoded until it can fill its caller's buffer.
type pauser struct {
	r       io.Reader
	enabled bool
	paused  bool
}

func (p *pauser) Read(b []byte) (int, error) {
	p.paused = p.enabled && !p.paused
	if p.paused {
		return 0, errPause
	}
	return p.r.Read(b)
}

func decodeXZ(w io.Writer, r io.Reader, o Options) error {
	in := &pauser{r: r}
	decoder, err := xz.NewReader(in, uint32(o.MaxWindow))
	in.enabled = true
	decoded := make([]byte, xzBuffer)
	for err == nil || errors.Is(err, errPause) {
		var n int
		n, err = decoder.Read(decoded)
		if _, err := w.Write(decoded[:n]); err != nil {
			return err
		}
	}
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, xz.ErrBuf):
		return io.ErrUnexpectedEOF
	case errors.Is(err, xz.ErrMemlimit):
		return ErrWindow
	}
	return err
}
