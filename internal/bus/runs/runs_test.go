package runs

import (
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/notes"
)

func TestANoteOfVersion1Opens(t *testing.T) {
	c := bustest.Connect(t, bustest.Start(t).URL())
	golden, err := os.ReadFile("testdata/run-v1.json")
	if err == nil {
		_, err = c.JetStream().Publish(t.Context(), "motifwatch.stored.cuts.run."+naming.Digest("monday"), golden)
	}
	if err != nil {
		t.Fatal(err)
	}
	began := time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	want := Run{Name: "monday", State: Ended, Began: began, Time: began.Add(time.Hour), Reads: 7, Faults: []string{"a.fq: cut short"}, Rejected: true}
	if got, err := Get(t.Context(), c, "monday"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestARunEndsOnceAndOnlyWhenItsReadsAreSearched(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, c := t.Context(), bustest.Connect(t, bustest.Start(t).URL())
	// Two workers have both read the list before either acts.
	look := func() (ends int) {
		var lists [2]List
		must(lists[0].Refresh(ctx, c))
		must(lists[1].Refresh(ctx, c))
		for i := range lists {
			for _, run := range lists[i].In(Sent) {
				must(lists[i].endIfSearched(ctx, c, run, false))
			}
		}
		must(follow.Span{}.Receipts(ctx, c, func(follow.Entry) { ends++ }))
		return ends
	}
	must(NoteGoing(ctx, c, "r"))
	_, err := c.JetStream().Publish(ctx, c.Names().Reads("s"), nil)
	must(err)
	must(NoteSent(ctx, c, "r", nil))
	if look() != 0 {
		t.Fatal("the run has ended while its reads wait")
	}
	reads, err := c.Stream(ctx, c.Layout().ReadsStream())
	must(err)
	must(reads.Purge(ctx))
	_, err = c.JetStream().Publish(ctx, c.Names().Rejected("s"), nil)
	must(err)
	look()
	must(NoteSent(ctx, c, "r", nil))
	if ends := look(); ends != 1 {
		t.Errorf("the run has ended %d times", ends)
	}
	if run, err := Get(ctx, c, "r"); err != nil || run.State != Ended || len(run.Shortcomings()) != 1 {
		t.Errorf("the run is %+v (%v)", run, err)
	}
}

func TestAnAbandonedRunDoesNotKeepOthersFromBeingOver(t *testing.T) {
	last := bus.Position{Sequence: 9, Time: time.Unix(1e9, 0)}
	for idle, want := range map[time.Duration]bool{time.Minute: false, 48 * time.Hour: true} {
		list := List{notes: map[string]notes.Note[Run]{
			"ended": {Value: Run{State: Ended, Reads: 9}, Position: last},
			"other": {Value: Run{State: Going}, Position: bus.Position{Time: last.Time.Add(-idle)}},
		}}
		if list.AreOver(last, time.Hour) != want {
			t.Errorf("with a run that is idle for %v, want %v", idle, want)
		}
	}
}
