package kmers

import (
	"bytes"
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// On noisy reads, which neighbours a k-mer has is as good as random, and a loop over each k-mer's own
// would spend its time on mispredicted branches. So the search works through queues of many
// k-mers, always writes the next entry, and only then decides whether to count it.

// A branch is a neighbour that has been looked up, and the positions at which it may still change.
type branch struct {
	key, uncertain uint64
	// slack is what is left of the budget, and at where the k-mer begins.
	slack, at int32
}

// batch is how many samples or branches are taken at once. Each branch leaves at most four.
const batch = 128

// queues has a queue for each number of uncertain calls that a branch may have settled.
type queues [maxK + 1][4 * batch]branch

// A scan is one search of an index over a text that can be read sixteen bytes at a time.
type scan struct {
	*index
	job                *engine.Job
	letters, qualities []byte
	// origin is where letters begins in the job's text.
	origin int
	queues *queues
}

// Search implements [engine.Filter].
func (x *index) Search(job *engine.Job) {
	s := scan{index: x, job: job, queues: x.queues.Get().(*queues)}
	defer x.queues.Put(s.queues)
	text := job.Text
	for s.origin = max(job.From+1-x.longest, 0); s.origin+x.K <= job.To && job.Spend(1); {
		samples := min((job.To-x.K-s.origin)/x.Step+1, batch)
		s.letters, s.qualities = text.Letters[s.origin:], text.Qualities[min(s.origin, len(text.Qualities)):]
		if len(s.letters) >= maxK {
			samples = min(samples, (len(s.letters)-maxK)/x.Step+1)
		} else {
			s.letters, s.qualities = padded(s.letters), padded(s.qualities)
		}
		s.sample(samples)
		s.origin += samples * x.Step
	}
}

func padded(end []byte) []byte {
	if len(end) == 0 {
		return nil
	}
	return append(bytes.Clone(end), make([]byte, maxK)...)
}

// one returns 1 for anything but 0.
func one(flags uint64) int {
	return int((flags | -flags) >> 63)
}

// sample looks up some k-mers as they were called, and then their other neighbours.
func (s *scan) sample(samples int) {
	var withUncertain [batch]int32
	count := 0
	for at := 0; at < samples*s.Step; at += s.Step {
		calls := load(s.letters[at:])
		if codes := s.codes(calls); codes != 0 {
			s.expandCodes(s.root(at, codes), codes)
			continue
		}
		if hash := Hash(s.keyOf(calls)); s.table.MayHave(hash) != 0 {
			s.propose(hash, at)
		}
		if len(s.qualities) > 0 {
			withUncertain[count%batch] = int32(at)
			count += one(s.uncertain(load(s.qualities[at:]), budget))
		}
	}
	roots := 0
	for _, at := range withUncertain[:count] {
		root := s.root(int(at), 0)
		s.queues[0][roots] = root
		roots += one(root.uncertain)
	}
	s.grow(s.queues[0][:roots], 1)
}

// root returns the k-mer as it was called, with no cost and no uncertain flag at its IUPAC codes.
func (s *scan) root(at int, codes uint64) branch {
	root := branch{key: s.keyOf(load(s.letters[at:])), slack: budget, at: int32(at)}
	if len(s.qualities) == 0 {
		return root
	}
	for _, quality := range s.qualities[at : at+s.K] {
		root.slack -= s.right[quality&127]
	}
	for flags := codes; flags != 0; flags &= flags - 1 {
		root.slack += s.right[s.qualities[at+positionOf(bits.TrailingZeros64(flags))]&127]
	}
	root.uncertain = s.uncertain(load(s.qualities[at:]), root.slack) &^ codes &^ uint64(root.slack>>31)
	return root
}

// expandCodes tries every letter at each IUPAC code, at the least that one can cost there.
func (s *scan) expandCodes(b branch, codes uint64) {
	slack := b.slack
	for flags := codes; flags != 0; flags &= flags - 1 {
		set := alphabet.SetOf(s.letters[int(b.at)+positionOf(bits.TrailingZeros64(flags))])
		slack -= s.leastCost[bits.OnesCount8(set)]
	}
	if slack < 0 {
		return
	}
	if b.uncertain != 0 {
		b.uncertain &= s.uncertain(load(s.qualities[b.at:]), slack)
	}
	// Counts through the values of the codes' bits in the key.
	for change, all := uint64(0), 3*codes; s.job.Spend(s.K); {
		if hash := Hash(b.key ^ change); s.table.MayHave(hash) != 0 {
			s.propose(hash, int(b.at))
		}
		if b.uncertain != 0 {
			s.grow([]branch{{b.key ^ change, b.uncertain, slack, b.at}}, 1)
		}
		change = (change - all) & all
		if change == 0 {
			return
		}
	}
}

// grow settles the first uncertain call of each branch in all four ways, and then those that are left.
func (s *scan) grow(branches []branch, depth int) {
	for len(branches) > 0 && s.job.Spend(4*min(len(branches), batch)) {
		taken := branches[:min(len(branches), batch)]
		next, count := &s.queues[depth], 0
		for i := range taken {
			b := &taken[i]
			flag, rest := b.uncertain&-b.uncertain, b.uncertain&(b.uncertain-1)
			qualities := s.qualities[b.at:][:maxK]
			slack := b.slack - s.extra[qualities[positionOf(bits.TrailingZeros64(flag))&15]&127]
			still := rest & s.uncertain(load(qualities), slack)
			first, second, third := b.key^flag, b.key^2*flag, b.key^3*flag
			if s.table.MayHave(Hash(first))|s.table.MayHave(Hash(second))|s.table.MayHave(Hash(third)) != 0 {
				s.proposeAny(int(b.at), first, second, third)
			}
			next[count] = branch{b.key, rest, b.slack, b.at}
			count += one(rest)
			to := next[count:][:3]
			to[0], to[1], to[2] = branch{first, still, slack, b.at}, branch{second, still, slack, b.at}, branch{third, still, slack, b.at}
			count += 3 * one(still)
		}
		s.grow(next[:count], depth+1)
		branches = branches[len(taken):]
	}
}

func (s *scan) proposeAny(at int, keys ...uint64) {
	for _, key := range keys {
		if hash := Hash(key); s.table.MayHave(hash) != 0 {
			s.propose(hash, at)
		}
	}
}

// propose tries every pattern that has the k-mer of a hash.
func (s *scan) propose(hash uint64, at int) {
	const stepsPerTry = 16
	for _, e := range s.table.Bucket(hash) {
		if e.Check == Check(hash) && s.job.Spend(stepsPerTry) {
			s.job.Try(int(e.Pattern), s.origin+at-int(e.Offset))
		}
	}
}
