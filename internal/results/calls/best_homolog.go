package calls

import "slices"

// digestedBases is the length of the blocks in which homologs are compared. It is short beside a read.
const digestedBases = 16

// blockBegin returns where a block begins in a first homolog of some length. The last one overlaps the one before, so as to be whole.
func blockBegin(block, firstLength int) int {
	return min(block*digestedBases, firstLength-digestedBases)
}

// Digests returns [Sequence.Digests] for a homolog that lies at some offset in a first one of some length.
// It returns nil for anything longer than a gene, since they are stored with the panel.
func Digests(bases string, offset, firstLength int) []byte {
	const longestGene, prime = 10_000, 251
	if firstLength > longestGene {
		return nil
	}
	digests := make([]byte, (firstLength+digestedBases-1)/digestedBases)
	for block := range digests {
		begin := blockBegin(block, firstLength) - offset
		if begin < 0 || begin+digestedBases > len(bases) {
			continue
		}
		// Modulo a prime, one changed base always changes the digest.
		digest := 0
		for _, base := range []byte(bases[begin : begin+digestedBases]) {
			digest = (29*digest + int(base)) % prime
		}
		digests[block] = byte(digest + 1)
	}
	return digests
}

// lastHeap returns the last of some homologs that has more of a heap of reads than miscalls make.
// A read goes to the first allele that fits it best, so the sample's own is this one or a later one.
func (p *Pileup) lastHeap(homologs []int32) int32 {
	if len(homologs) == 1 {
		return homologs[0]
	}
	last, highest := homologs[0], int32(0)
	for _, sequence := range homologs {
		if p.reads.at(sequence) <= 0 {
			continue
		}
		peak := slices.Max(p.depthsOn(sequence, p.layout.own[sequence]))
		if 2*peak > highest {
			last = sequence
		}
		highest = max(highest, peak)
	}
	return last
}

// bestHomolog returns the one that most reads agree with, block by block. It need have no read of its own,
// since each stretch of it may be in an earlier one too.
func (p *Pileup) bestHomolog(homologs []int32, lastHeap int32) int32 {
	sequences := p.layout.described.Sequences
	heapDigests := sequences[lastHeap].Digests
	if len(heapDigests) == 0 || p.reads.at(lastHeap) <= 0 {
		return lastHeap
	}
	votes := p.votes(homologs)
	agreement := func(sequence int32) (sum int64) {
		for block, digest := range sequences[sequence].Digests {
			sum += int64(votes[block][digest])
		}
		return sum
	}
	// An allele with an insertion or deletion is out of step with the rest, and only its heap speaks for it.
	heap := p.blockDepths(lastHeap)
	peak := slices.Max(heap)
	fitsHeap := func(sequence int32) bool {
		for block, digest := range sequences[sequence].Digests {
			if 2*heap[block] > peak && digest != heapDigests[block] {
				return false
			}
		}
		return true
	}
	best, most := lastHeap, agreement(lastHeap)
	for _, sequence := range homologs {
		if sum := agreement(sequence); sum > most && fitsHeap(sequence) {
			best, most = sequence, sum
		}
	}
	return best
}

// votes counts, for each block and digest, the reads that span the block on a homolog with that digest.
func (p *Pileup) votes(homologs []int32) [][256]int32 {
	sequences := p.layout.described.Sequences
	votes := make([][256]int32, len(sequences[homologs[0]].Digests))
	for _, sequence := range homologs {
		if p.reads.at(sequence) <= 0 {
			continue
		}
		for block, depth := range p.blockDepths(sequence) {
			votes[block][sequences[sequence].Digests[block]] += depth
		}
	}
	return votes
}

// blockDepths returns the least depth of a sequence's own reads in each block, or 0 where it lacks the block.
func (p *Pileup) blockDepths(sequence int32) []int32 {
	s, own := &p.layout.described.Sequences[sequence], p.layout.own[sequence]
	first := &p.layout.described.Sequences[sequence-s.Homolog]
	probes := p.depthsOn(sequence, own)
	depths := make([]int32, len(s.Digests))
	for block := range depths {
		position := int32(blockBegin(block, int(first.Length))) - s.Offset
		begin, end := own.probeAt(position)-own.first, own.probeAt(position+digestedBases)-own.first
		if position >= 0 && position+digestedBases <= s.Length && begin < end {
			depths[block] = slices.Min(probes[begin:end])
		}
	}
	return depths
}
