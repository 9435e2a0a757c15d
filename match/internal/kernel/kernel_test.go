package kernel

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

const canary = 0xa5

// guarded returns a buffer between two runs of canary bytes, and a check that they are untouched.
func guarded(t *testing.T, size int) (buffer []byte, check func()) {
	const margin = 128
	whole := bytes.Repeat([]byte{canary}, size+2*margin)
	return whole[margin:][:size:size], func() {
		t.Helper()
		if bytes.Count(whole[:margin], []byte{canary})+bytes.Count(whole[margin+size:], []byte{canary}) != 2*margin {
			t.Fatal("wrote outside the buffer")
		}
	}
}

func fill(rng *rand.Rand, costs []byte, below int) []byte {
	for i := range costs {
		costs[i] = byte(rng.IntN(below))
	}
	return costs
}

func eachLevel(t *testing.T, trial func(t *testing.T, level Level, rng *rand.Rand)) {
	for _, level := range Levels() {
		t.Run(string(level), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			for range 400 {
				trial(t, level, rng)
			}
		})
	}
}

func TestPlanesFollowTheFormula(t *testing.T) {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz-.*"
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		var p CallCosts
		fill(rng, p.Match[:], 60)
		fill(rng, p.MissLow[:], 256)
		fill(rng, p.MissHigh[:], 200)
		fill(rng, p.Sets[:], 16)
		caps := make([][16]byte, 1+rng.IntN(6))
		for i := range caps {
			fill(rng, caps[i][:], 256)
		}
		letters := fill(rng, make([]byte, rng.IntN(300)), len(alphabet))
		qualities := fill(rng, make([]byte, len(letters)), 94)
		for i := range letters {
			letters[i], qualities[i] = alphabet[letters[i]], qualities[i]+'!'
		}
		stride := len(letters) + rng.IntN(5)
		got, check := guarded(t, stride*len(caps))
		want := slices.Clone(got)
		for plane, limits := range caps {
			for i, letter := range letters {
				q, set := qualities[i]-'!', byte(0)
				if letter >= 'A' {
					set = p.Sets[letter%32]
				}
				want[plane*stride+i] = max(p.Match[min(q, 15)], byte(min(int(p.MissLow[q%16])+int(p.MissHigh[q/16]), int(limits[set]))))
			}
		}
		level.Planes(got, stride, letters, qualities, &p, caps)
		check()
		if !bytes.Equal(got, want) {
			t.Fatalf("planes of %q, %q:\n got %v\nwant %v", letters, qualities, got, want)
		}
	})
}

func TestSumFindsExactlyTheTotalsWithinTheLimit(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		const count, reach = 4 * Group, 200
		offsets, limit := make([]uint32, 1+rng.IntN(20)), rng.IntN(Dead)
		for i := range offsets {
			offsets[i] = rng.Uint32N(reach)
		}
		spread := min(256, 2+limit*(2+rng.IntN(8))/len(offsets))
		data := fill(rng, make([]byte, count+reach), spread)
		term := func(j, i int) int { return int(data[i+int(offsets[j])]) }
		var tables []byte
		if rng.IntN(2) == 0 {
			tables = fill(rng, make([]byte, TableSize*len(offsets)), spread)
			for j := range offsets {
				tables[j*TableSize+TableSize-1] = 0
			}
			fill(rng, data, level.Symbols())[rng.IntN(count)] = Wild
			term = func(j, i int) int { return int(tables[j*TableSize+int(data[i+int(offsets[j])])%TableSize]) }
		}
		var got, want []int
		for i := range count {
			total := 0
			for j := range offsets {
				total += term(j, i)
			}
			if total <= limit {
				want = append(want, i)
			}
		}
		sum := NewSum(offsets, tables, rng.IntN(12), byte(limit))
		totals, check := guarded(t, Group)
		for at := 0; ; at += Group {
			at = level.NextAlive(&sum, data, at, count, (*[Group]byte)(totals))
			if at == count {
				break
			}
			for lane := range Alive(totals) {
				got = append(got, at+lane)
			}
		}
		check()
		if !slices.Equal(got, want) {
			t.Fatalf("offsets %v, limit %d:\n got %v\nwant %v", offsets, limit, got, want)
		}
	})
}

func TestAlignStripFollowsTheRecurrence(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		size, spread := Lanes*StepGroup*(1+rng.IntN(4)), 1+rng.IntN(256)
		got, check := guarded(t, size)
		in := fill(rng, make([]byte, size), 256)
		if rng.IntN(2) == 0 {
			in = bytes.Repeat([]byte{Dead}, size)
			in[rng.IntN(size)] = byte(rng.IntN(256))
		}
		costs := StripCosts{Gap: fill(rng, make([]byte, size+Lanes), spread)}
		want := in
		for j := range Strip {
			costs.Matches[j] = fill(rng, make([]byte, size), spread)
			row := want
			want = make([]byte, size)
			for i := range want {
				gap := int(min(costs.Gap[i], costs.Gap[i+Lanes]))
				cell := min(Dead, int(row[i])+gap)
				if i >= Lanes {
					cell = min(cell, int(row[i-Lanes])+int(costs.Matches[j][i]), int(want[i-Lanes])+gap)
				}
				want[i] = byte(cell)
			}
		}
		alive := level.AlignStrip(got, in, &costs)
		check()
		if !bytes.Equal(got, want) || alive != (slices.Min(want) < Dead) {
			t.Fatalf("alive is %t\n got %v\nwant %v", alive, got, want)
		}
	})
}

func BenchmarkAlignStrip(b *testing.B) {
	const size = 552 * Lanes
	memory := make([]byte, 8*size+Lanes)
	costs := StripCosts{Gap: memory[7*size:]}
	for j := range Strip {
		costs.Matches[j] = memory[(2+j%4)*size:]
	}
	for _, level := range Levels() {
		b.Run(string(level), func(b *testing.B) {
			for b.Loop() {
				level.AlignStrip(memory[:size], memory[size:2*size], &costs)
			}
			b.ReportMetric(float64(b.N)*size*Strip/float64(b.Elapsed().Nanoseconds()), "cells/ns")
		})
	}
}
