// Package inflate decodes DEFLATE (RFC 1951).
//
// Most reads come as gzip, and then this is where nearly all the time goes. The decoders in
// compress/flate and klauspost/compress take input a byte at a time, and keep up to 32 KiB of
// output to themselves while they wait for more. This one takes a word at a time, as
// libdeflate does, and writes all that it has before it waits. BenchmarkDecode compares them.
package inflate

import (
	"bufio"
	"errors"
	"io"
)

// ErrCorrupt means that the input is not DEFLATE.
var ErrCorrupt = errors.New("invalid deflate data")

const (
	maxMatch    = 258
	historySize = 32 << 10
	outputLimit = historySize + 128<<10
	// outputSlack lets a round of literals and a match, copied in words, run past outputLimit.
	outputSlack = maxMatch + 64
)

// A Decoder holds the memory for decoding. Its zero value is ready, and it can be used again.
type Decoder struct {
	source *bufio.Reader
	in     []byte // what source has buffered and has not been taken
	bits   uint64 // taken from in and not yet used, the next one lowest
	count  uint   // of bits; under 8 between symbols, so no byte after the stream is taken
	err    error  // once it is set, reads give zeros

	sink          io.Writer
	next, written int // places in out
	out           [outputLimit + outputSlack]byte

	literals, distances table
	fixed               bool // the tables hold the fixed code
}

// Decode copies one stream from r to w, and leaves r at the byte after it.
// It fails with [io.ErrUnexpectedEOF] if r ends first.
func (d *Decoder) Decode(w io.Writer, r *bufio.Reader) error {
	d.source, d.sink = r, w
	d.bits, d.count, d.next, d.written, d.err = 0, 0, 0, 0, nil
	d.in, _ = r.Peek(r.Buffered()) // cannot fail
	for final := false; !final && d.err == nil; {
		final = d.take(1) == 1
		switch d.take(2) {
		case 0:
			d.storedBlock()
		case 1:
			d.useFixedCode()
			d.codedBlock()
		case 2:
			d.readCode()
			d.codedBlock()
		default:
			d.fail(ErrCorrupt)
		}
	}
	d.flush()
	_, _ = r.Discard(r.Buffered() - len(d.in)) // cannot fail
	d.source, d.sink, d.in = nil, nil, nil
	return d.err
}

func (d *Decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// flush writes what is new, and makes room if out is full.
func (d *Decoder) flush() {
	if d.next > d.written {
		_, err := d.sink.Write(d.out[d.written:d.next])
		d.fail(err)
	}
	if d.next >= outputLimit {
		d.next = copy(d.out[:], d.out[d.next-historySize:d.next])
	}
	d.written = d.next
}

// await reports whether there is input, waiting for some if it must.
func (d *Decoder) await() bool {
	if len(d.in) == 0 && d.err == nil {
		d.flush()
		_, _ = d.source.Discard(d.source.Buffered()) // cannot fail
		if _, err := d.source.Peek(1); errors.Is(err, io.EOF) {
			d.fail(io.ErrUnexpectedEOF)
		} else {
			d.fail(err)
		}
		d.in, _ = d.source.Peek(d.source.Buffered())
	}
	return d.err == nil
}

func (d *Decoder) loadByte() {
	if d.await() {
		d.bits |= uint64(d.in[0]) << d.count
		d.in = d.in[1:]
	}
	d.count += 8
}

func (d *Decoder) take(n uint) int {
	for d.count < n {
		d.loadByte()
	}
	value := d.bits & (1<<n - 1)
	d.bits, d.count = d.bits>>n, d.count-n
	return int(value)
}

// symbol decodes one symbol and its extra bits, taking no more input than they need.
func (d *Decoder) symbol(t *table, root uint) (entry, int) {
	for {
		e := t[d.bits&(1<<root-1)]
		if e&isLink != 0 {
			e = t.follow(e, d.bits, root)
		}
		if e.size() <= d.count {
			if e&isInvalid != 0 {
				d.fail(ErrCorrupt)
			}
			return e, e.value(uint64(d.take(e.size())))
		}
		d.loadByte()
	}
}

func (d *Decoder) storedBlock() {
	d.take(d.count)
	left := d.take(16)
	if left != d.take(16)^0xffff {
		d.fail(ErrCorrupt)
	}
	for left > 0 && d.await() {
		if d.next >= outputLimit {
			d.flush()
		}
		n := copy(d.out[d.next:outputLimit], d.in[:min(left, len(d.in))])
		d.in, d.next, left = d.in[n:], d.next+n, left-n
	}
}

func (d *Decoder) useFixedCode() {
	if d.fixed {
		return
	}
	var lengths [288 + 32]uint8
	symbol := 0
	for _, run := range [...]struct{ end, length int }{{144, 8}, {256, 9}, {280, 7}, {288, 8}, {288 + 32, 5}} {
		for ; symbol < run.end; symbol++ {
			lengths[symbol] = uint8(run.length)
		}
	}
	d.useCode(lengths[:288], lengths[288:])
	d.fixed = true
}

func (d *Decoder) useCode(literals, distances []uint8) {
	if !d.literals.build(literals, literalRoot, literalMeaning) || !d.distances.build(distances, distanceRoot, distanceMeaning) {
		d.fail(ErrCorrupt)
	}
}

// readCode reads the code lengths that start a dynamic block.
func (d *Decoder) readCode() {
	d.fixed = false
	literals, distances, stated := 257+d.take(5), 1+d.take(5), 4+d.take(4)
	order := [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
	var lengthLengths [len(order)]uint8
	for _, symbol := range order[:stated] {
		lengthLengths[symbol] = uint8(d.take(3))
	}
	if literals > 286 || distances > 30 || !d.distances.build(lengthLengths[:], lengthsRoot, plainMeaning) {
		d.fail(ErrCorrupt)
	}
	lengths := make([]uint8, 0, 512)
	for len(lengths) < literals+distances && d.err == nil {
		_, length := d.symbol(&d.distances, lengthsRoot)
		repeats := 1
		switch {
		case length == 16 && len(lengths) == 0:
			d.fail(ErrCorrupt)
		case length == 16:
			length, repeats = int(lengths[len(lengths)-1]), 3+d.take(2)
		case length == 17:
			length, repeats = 0, 3+d.take(3)
		case length == 18:
			length, repeats = 0, 11+d.take(7)
		}
		for range repeats {
			lengths = append(lengths, uint8(length))
		}
	}
	if d.err != nil || len(lengths) != literals+distances {
		d.fail(ErrCorrupt)
		return
	}
	d.useCode(lengths[:literals], lengths[literals:])
}

// codedBlock leaves to the fast loop all but the edges of the buffers, the block's end and faults.
func (d *Decoder) codedBlock() {
	for d.err == nil {
		d.fastLoop()
		if d.next >= outputLimit {
			d.flush()
		}
		e, value := d.symbol(&d.literals, literalRoot)
		switch {
		case d.err != nil, e&isEnd != 0:
			return
		case e&isLiteral != 0:
			d.out[d.next] = byte(value)
			d.next++
		default:
			if _, distance := d.symbol(&d.distances, distanceRoot); distance > d.next {
				d.fail(ErrCorrupt)
			} else if d.err == nil {
				repeat(d.out[d.next-distance:d.next+value], distance)
				d.next += value
			}
		}
	}
}

// repeat fills b with copies of its first n bytes.
func repeat(b []byte, n int) {
	for n < len(b) {
		n += copy(b[n:], b[:n])
	}
}
