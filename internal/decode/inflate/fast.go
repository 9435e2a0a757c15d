package inflate

import "encoding/binary"

const wordSize = 16

// fastLoopPortable decodes literals and matches while both buffers have room to spare. It stops,
// without taking it, at any symbol that is neither, or whose distance is wrong.
//
// A refill leaves at least 56 bits, and a match needs at most 48. The loop calls no
// function, so that its state stays in registers.
func (d *Decoder) fastLoopPortable() {
	const literalMask, distanceMask = 1<<literalRoot - 1, 1<<distanceRoot - 1
	le := binary.LittleEndian
	in, bits, count, next := d.in, d.bits, d.count, d.next
	at := 0
	for at+8 <= len(in) && next < outputLimit {
		bits |= le.Uint64(in[at:at+8:at+8]) << (count & 63)
		at += int(63-count) >> 3
		count |= 56

		e := d.literals[bits&literalMask]
		if e&isLink != 0 {
			e = d.literals.follow(e, bits, literalRoot)
		}
		if e&isLiteral != 0 {
			for e&isLiteral != 0 && count >= maxCodeLength+literalRoot {
				d.out[next] = byte(e >> 16)
				next++
				bits, count = bits>>e.size(), count-e.size()
				e = d.literals[bits&literalMask]
			}
			continue
		}
		rest := bits >> e.size()
		far := d.distances[rest&distanceMask]
		if far&isLink != 0 {
			far = d.distances.follow(far, rest, distanceRoot)
		}
		from, end := next-far.value(rest), next+e.value(bits)
		if (e|far)&(isEnd|isInvalid) != 0 || from < 0 {
			break
		}
		bits, count = rest>>far.size(), count-e.size()-far.size()

		// A copy gets right only as many bytes as the distance, so a short distance is doubled until it spans a word.
		for {
			source, target := d.out[from:from+wordSize], d.out[next:next+wordSize]
			le.PutUint64(target, le.Uint64(source))
			le.PutUint64(target[8:], le.Uint64(source[8:]))
			if next-from < wordSize {
				next += next - from
			} else {
				next, from = next+wordSize, from+wordSize
			}
			if next >= end {
				break
			}
		}
		next = end
	}
	d.endFastLoop(at, next, bits, count)
}

// endFastLoop gives back the whole bytes that were read but not used.
func (d *Decoder) endFastLoop(read, next int, bits uint64, count uint) {
	d.in, d.next = d.in[read-int(count>>3):], next
	d.count = count & 7
	d.bits = bits & (1<<d.count - 1)
}
