package alerts

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

type event struct {
	hit match.Hit
	at  bus.Position
}

func randomEvents(random *rand.Rand, count int) []event {
	events, now := make([]event, count), time.Unix(1e9, 0).UTC()
	for i := range events {
		now = now.Add(time.Duration(random.IntN(4)) * time.Second)
		hit := bustest.Hit(fmt.Sprint("s", random.IntN(3)), "BC01", fmt.Sprint("r", random.IntN(6)))
		events[i] = event{hit, bus.Position{Sequence: uint64(2*i + 1), Time: now}}
	}
	return events
}

// deciding returns the hits that bring a sample to the threshold, worked out from the definition.
func deciding(rule *Rule, events []event) (sequences []uint64) {
	reads := func(events []event, e event) int {
		distinct := map[string]bool{}
		for _, earlier := range events {
			if earlier.hit.Sample == e.hit.Sample && (rule.Within == 0 || e.at.Time.Sub(earlier.at.Time) < rule.Within) {
				distinct[earlier.hit.Record] = true
			}
		}
		return len(distinct)
	}
	for i, e := range events {
		if reads(events[:i], e) < rule.MinReads && reads(events[:i+1], e) >= rule.MinReads {
			sequences = append(sequences, e.at.Sequence)
		}
	}
	return sequences
}

func partOf(at bus.Position, hits ...match.Hit) *bus.Part {
	part := &bus.Part{Receipt: bus.Receipt{Listed: true, Samples: []bus.SampleCount{{Share: tally.Share{Run: hits[0].Run, Name: hits[0].Sample}}}}, At: at}
	for i := range hits {
		part.Hits = append(part.Hits, bus.Brief{Hit: tally.HitOf(&hits[i]), At: at, Sequence: at.Sequence})
	}
	return part
}

// A replica is a rule in one worker, which a test moves by hand through the hits.
type replica struct {
	*rig
	*evaluator
	events []event
	next   int
}

func (r *rig) replica(rule Rule, events []event, saved []byte) *replica {
	m := NewMonitor(r.conn, []Rule{rule}, testPanel, slog.New(slog.DiscardHandler))
	w := m.evaluators[0]
	err := m.resume(r.Context(), w)
	w.since = time.Time{}
	if err == nil && saved != nil {
		err = w.restore(json.NewDecoder(bytes.NewReader(saved)))
	}
	if err != nil {
		r.Fatal(err)
	}
	return &replica{rig: r, evaluator: w, events: events}
}

// step shows the next hit, and then perhaps some of the lull after it.
func (p *replica) step(random *rand.Rand) {
	if p.next == len(p.events) {
		return
	}
	e := p.events[p.next]
	p.next++
	if p.read.Covers(e.at) {
		return
	}
	err := p.observe(p.Context(), partOf(e.at, e.hit))
	if err == nil && p.next < len(p.events) && random.IntN(3) == 0 {
		lull := p.events[p.next].at.Time.Sub(e.at.Time)
		reached := bus.Position{Sequence: e.at.Sequence + uint64(random.IntN(2)), Time: e.at.Time}
		err = p.advance(p.Context(), reached, e.at.Time.Add(time.Duration(random.Float64()*float64(lull))))
	}
	if err != nil {
		p.Fatal(err)
	}
}

func encode(t testing.TB, w *evaluator) []byte {
	t.Helper()
	var text bytes.Buffer
	w.saved = nil
	if err := w.snapshot()(json.NewEncoder(&text)); err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

// Workers run ahead, lag, die and come back from any worker's checkpoint, in a seeded order.
func TestAnyInterleavingGivesTheSameAlerts(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		rule := Rule{Name: fmt.Sprint(seed), Motif: "BC01", MinReads: 1 + random.IntN(3), Within: time.Duration(random.IntN(4)) * 4 * time.Second}
		events, before := randomEvents(random, 60), len(r.stored())
		replicas := []*replica{r.replica(rule, events, nil), r.replica(rule, events, nil), r.replica(rule, events, nil)}
		var saved []byte
		for slices.ContainsFunc(replicas, func(p *replica) bool { return p.next < len(events) }) {
			switch i := random.IntN(len(replicas)); random.IntN(30) {
			case 0:
				replicas[i] = r.replica(rule, events, saved)
			case 1, 2:
				saved = encode(t, replicas[i].evaluator)
			default:
				for range 1 + random.IntN(8) {
					replicas[i].step(random)
				}
			}
		}

		var fired []uint64
		firing := map[string]bool{}
		for _, alert := range r.stored()[before:] {
			if firing[alert.Sample] == (alert.State == nats.AlertFiring) {
				t.Fatalf("seed %d: %s is %s twice in a row", seed, alert.Sample, alert.State)
			}
			firing[alert.Sample] = alert.State == nats.AlertFiring
			if alert.State == nats.AlertFiring {
				fired = append(fired, alert.Sequence)
			}
		}
		if want := deciding(&rule, events); !slices.Equal(fired, want) {
			t.Fatalf("seed %d: fired at %v, want %v", seed, fired, want)
		}
	}
}

func TestARuleOutOfRoomSaysSo(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	p := r.replica(Rule{Name: "any", Motif: "*", MinReads: 1}, nil, nil)
	p.counter.topicLimit = 8
	for i := range uint64(10) {
		hit := bustest.Hit(fmt.Sprint(i), "BC01", "r")
		if err := p.observe(t.Context(), partOf(bus.Position{Sequence: i + 1, Time: time.Now()}, hit)); err != nil {
			t.Fatal(err)
		}
	}
	if got := p.progress(); got.Firing != 8 || got.Forgotten != 2 || p.counter.held != 0 {
		t.Errorf("got %+v, with %d reads held", got, p.counter.held)
	}
}
