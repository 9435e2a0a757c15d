package alerts

import (
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestCounterAgreesWithRememberingEverything(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rule := Rule{MinReads: rapid.IntRange(1, 2*indexAbove).Draw(t, "min"), Within: time.Duration(rapid.IntRange(0, 300).Draw(t, "within"))}
		c, lastSeen := newCounter(rule.MinReads, rule.Within), map[uint64]int64{}
		for now, read := range rapid.SliceOfN(rapid.Uint64Range(0, 4*indexAbove), 400, 400).Draw(t, "reads") {
			c.add(topic{}, countedRead{read: read, at: int64(now)})
			lastSeen[read] = int64(now)
			want := 0
			for _, at := range lastSeen {
				if rule.Within == 0 || int64(now)-at < int64(rule.Within) {
					want++
				}
			}
			if got := c.count(topic{}, time.Unix(0, int64(now))); got != min(want, rule.MinReads) || c.held != got {
				t.Fatalf("at %d: counts %d and holds %d, of %d reads", now, got, c.held, want)
			}
		}
	})
}

func TestEvictKeepsWithinLimitsAndSparesTheLeader(t *testing.T) {
	for _, limits := range [][2]int{{64, 1 << 20}, {1 << 20, 128}} {
		c := newCounter(50, 0)
		c.topicLimit, c.readLimit = limits[0], limits[1]
		leader, lost := topic{Sample: "leader"}, 0
		for read := range uint64(10) {
			c.add(leader, countedRead{read: read})
		}
		for i := range uint64(3000) {
			c.add(topic{Sample: fmt.Sprint(i / 3)}, countedRead{read: i, seq: i})
			lost += c.evict()
			if len(c.sets) > c.topicLimit || c.held > c.readLimit {
				t.Fatalf("holds %d topics and %d reads, with limits %v", len(c.sets), c.held, limits)
			}
		}
		if reads := c.count(leader, time.Time{}); reads != 10 || lost+c.held != 3010 {
			t.Errorf("the leader has %d reads; %d were lost and %d are held", reads, lost, c.held)
		}
	}
}
