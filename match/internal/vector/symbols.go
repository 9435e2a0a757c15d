package vector

import (
	"encoding/binary"
	"math"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// A symbolCoder codes each position as one of the few symbols that a shuffle can look up.
type symbolCoder interface {
	coder
	// classes lists every kind of position, with the symbol that it gets. [kernel.Wild] needs none.
	classes() []class
}

// A class is the positions whose top letter has a probability within some bounds.
type class struct {
	symbol, top int
	least, most float64
	// even says that the other letters share the rest equally.
	even bool
}

// best returns the greatest mean of values, one for each letter, over the positions of a class.
func (c *class) best(values []float64) float64 {
	sum, greatest := 0.0, math.Inf(-1)
	for letter, value := range values {
		if letter != c.top {
			sum, greatest = sum+value, max(greatest, value)
		}
	}
	rest, p := greatest, c.least
	if c.even {
		rest = sum / float64(len(values)-1)
	}
	if values[c.top] >= rest {
		p = c.most
	}
	if p == 1 || math.IsInf(rest, -1) {
		return values[c.top]
	}
	return p*values[c.top] + (1-p)*rest
}

type oneByteEach struct{}

func (oneByteEach) size() int { return stride }

// A callCoder codes a DNA call as its letter and its band of qualities.
type callCoder struct {
	oneByteEach
	all []class
	// A call's symbol is band[quality]&keep[letter] | base[letter].
	band, keep, base [256]byte
}

func newCallCoder(m *probability.Model, form probability.Form, symbols int) *callCoder {
	// The lowest quality of each band. The first band holds the uniform call, and so serves for N.
	bands := []byte{0, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 25, 31}
	switch {
	case form == probability.Letters:
		bands = []byte{0, probability.Certain - probability.PhredOffset}
	case symbols < 4*len(bands):
		bands = []byte{0, 5, 10, 17}
	}
	c := &callCoder{}
	for b, lowest := range bands {
		first, last := probability.PhredOffset+lowest, byte(probability.Certain)
		if form == probability.Letters {
			last = first
		} else if b+1 < len(bands) {
			last = probability.PhredOffset + bands[b+1] - 1
		}
		for quality := first; quality <= last; quality++ {
			c.band[quality] = byte(4 * b)
		}
		for top := range 4 {
			c.all = append(c.all, class{symbol: 4*b + top, top: top, least: m.Odds(1, first).In, most: m.Odds(1, last).In, even: true})
		}
	}
	for letter, index := range m.Index {
		set := alphabet.SetOf(byte(letter))
		if index != alphabet.NoLetter {
			c.keep[letter], c.base[letter] = 0xff, index
		} else if set != alphabet.AnyBase && set != 0 {
			c.base[letter] = kernel.Wild
		}
	}
	return c
}

func (c *callCoder) classes() []class { return c.all }

func (c *callCoder) code(data []byte, text *stream.Text, from, to int) {
	for i, letter := range text.Letters[from:to] {
		data[i] = c.band[probability.QualityAt(text, from+i)]&c.keep[letter] | c.base[letter]
	}
}

// A topCoder codes a position of any text as its top letter and a band of that letter's
// probability. Letters share symbols where there are too few to go round.
type topCoder struct {
	oneByteEach
	model *probability.Model
	// bands holds the least probability of each band, falling.
	bands   []float64
	perBand int
}

func newTopCoder(m *probability.Model, form probability.Form, symbols int) *topCoder {
	// Not 1: a row whose top rounds to 1 may still give its other letters a little.
	const sure = 1 - 1e-12
	symbols = min(symbols, kernel.TableSize-1)
	c := &topCoder{model: m, perBand: min(len(m.Alphabet), symbols)}
	switch room := symbols / c.perBand; {
	case form == probability.Letters:
		c.bands = []float64{1}
	case room >= 8:
		c.bands = []float64{sure, 0.999, 0.99, 0.95, 0.85, 0.7, 0.5, 0.01}
	case room >= 3:
		c.bands = []float64{sure, 0.9, 0.01}
	default:
		c.bands = []float64{sure}
	}
	return c
}

func (c *topCoder) classes() []class {
	var all []class
	most := 1.0
	for b, least := range c.bands {
		for top := range len(c.model.Alphabet) {
			all = append(all, class{symbol: b*c.perBand + top%c.perBand, top: top, least: least, most: most})
		}
		most = least
	}
	return all
}

func (c *topCoder) code(data []byte, text *stream.Text, from, to int) {
	for i := range to - from {
		top, p := c.model.Top(text, from+i)
		data[i] = kernel.Wild
		for b, least := range c.bands {
			if p >= least || p == 0 { // a gap matches nothing, so any symbol bounds it
				data[i] = byte(b*c.perBand + int(top)%c.perBand)
				break
			}
		}
	}
}

// A kmerCoder codes certain DNA as the last few letters up to each position, two bits each and
// the latest lowest, so that one shuffle looks up several columns.
type kmerCoder struct {
	oneByteEach
	letters int
}

// bitOrder gives the place in the alphabet of the letter whose ASCII code has these bits 1 and 2.
const bitOrder = "\x00\x01\x03\x02"

func (c kmerCoder) code(data []byte, text *stream.Text, from, to int) {
	const ones = 0x0101010101010101
	letters, mask := text.Letters, byte(1<<(2*c.letters)-1)
	for i := from; i < to; {
		if i >= 2 && i+8 <= to {
			bits := func(back int) uint64 { return binary.LittleEndian.Uint64(letters[i-back:]) >> 1 & (3 * ones) }
			binary.LittleEndian.PutUint64(data[i-from:], (bits(0)|bits(1)<<2|bits(2)<<4)&(uint64(mask)*ones))
			i += 8
			continue
		}
		var kmer byte
		for _, letter := range letters[max(i-2, 0) : i+1] {
			kmer = kmer<<2 | letter>>1&3
		}
		data[i-from] = kmer & mask
		i++
	}
}
