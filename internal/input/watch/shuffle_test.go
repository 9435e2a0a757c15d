package watch

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

// A shuffler does to a folder what sequencers, copying tools and people do, in any order.
type shuffler struct {
	*rig
	random *rand.Rand
	folder string
	names  []string
	made   int
	// copied are the reads of the file that longer copies replace, and all are those of the others.
	copied, all []simulate.Read
}

func (s *shuffler) newName() string {
	s.made++
	// The order of names is that in which changes are looked at.
	return fmt.Sprintf("/%d_%d.fq.gz", s.random.IntN(10), s.made)
}

func (s *shuffler) create(name string) {
	s.all = append(s.all, s.add(s.folder+name, 8)...)
	s.names = append(s.names, name)
}

func (s *shuffler) step() {
	i, j := s.random.IntN(len(s.names)), s.random.IntN(len(s.names))
	name := s.names[i]
	switch s.random.IntN(7) {
	case 0:
		s.create(s.newName())
	case 1:
		more := s.reads(3)
		s.append(s.folder+name, simulate.Gzip(simulate.FASTQ(more...)))
		s.all = append(s.all, more...)
	case 2:
		s.names[i] = s.newName()
		s.rename(s.folder+name, s.folder+s.names[i])
		if i <= j {
			s.create(name)
		}
	case 3:
		if i != j {
			s.rename(s.folder+name, "tmp/aside")
			s.rename(s.folder+s.names[j], s.folder+name)
			s.rename("tmp/aside", s.folder+s.names[j])
		}
	case 4:
		s.rename(s.folder, s.folder+"x")
		s.folder += "x"
	case 5:
		s.copied = append(s.copied, s.reads(3)...)
		s.moveIn("copied.fq", simulate.FASTQ(s.copied...))
	case 6:
		s.gate.Lock()
		time.AfterFunc(time.Duration(s.random.IntN(20))*time.Millisecond, s.gate.Unlock)
	}
}

func TestEachReadComesOnceHoweverFilesAreShuffled(t *testing.T) {
	for seed := range uint64(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			eachWay(t, func(r *rig) {
				s := &shuffler{rig: r, random: rand.New(rand.NewPCG(seed, 0)), folder: "run"}
				s.create(s.newName())
				r.watch()
				for range 40 {
					s.step()
					time.Sleep(time.Duration(s.random.IntN(3)*s.random.IntN(2)) * time.Millisecond)
				}
				r.awaitReads(slices.Concat(s.all, s.copied))
				r.finish(s.all, s.copied)
			})
		})
	}
}
