package plan

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/internal/seeds"
)

// seedGroups returns the groups that the seed index may beat the vector filter on, and the other patterns.
//
// An index is a pass over the text, in a shape that its shortest span allows. So patterns of like span share one.
func (r *Request) seedGroups(members []int) (groups []Group, rest []int) {
	if !r.Query.DNA || r.Form == probability.Rows {
		return nil, members
	}
	const classRatio, longEnough = 1.25, 64
	bySpan, byClass := make(map[int][]int), make(map[int][]int)
	for _, i := range members {
		if span := seeds.Span(r.Query, i); span < seeds.MinK {
			rest = append(rest, i)
		} else {
			bySpan[span] = append(bySpan[span], i)
		}
	}
	for _, span := range slices.Sorted(maps.Keys(bySpan)) {
		class := int(math.Log(float64(min(span, longEnough))) / math.Log(classRatio))
		byClass[class] = append(byClass[class], bySpan[span]...)
	}
	// Below this many nanoseconds a position, the vector filter is faster than any pass.
	cheapestPass := 3 + r.Query.Budget()/2
	var run []int
	for _, class := range slices.Backward(slices.Sorted(maps.Keys(byClass))) {
		run = append(run, byClass[class]...)
		switch {
		case r.Method == Seeds:
			groups, run = append(groups, Group{Members: run, Methods: []Method{Seeds}}), nil
		case r.vectorCost(run) > cheapestPass:
			groups, run = append(groups, Group{Members: run, Methods: []Method{Vector, Seeds}}), nil
		}
	}
	return groups, append(rest, run...)
}

// A reshaping index takes the shape that suits the text that it meets, and looks again at growing intervals.
type reshaping struct {
	chooser *seeds.Chooser
	build   func(seeds.Shape) engine.Filter
	// hopeless is the estimated pace from which an index is not worth building.
	hopeless float64

	mutex  sync.Mutex
	shape  seeds.Shape
	filter engine.Filter
	// searched counts positions, and due is the count at which to look again.
	searched, due int
}

func (r *Request) buildSeeds(members []int) engine.Filter {
	hopeless := math.Inf(1)
	if r.Method != Seeds {
		hopeless = 2 * r.vectorCost(members)
	}
	panel := seeds.Panel{Query: r.Query, Members: members, Calls: r.calls(), Gaps: r.Gaps}
	return &reshaping{chooser: seeds.NewChooser(panel), hopeless: hopeless, filter: givesUp{}, build: func(shape seeds.Shape) engine.Filter {
		if r.Gaps {
			return gapped.BySeeds(r.Query, members, panel.Calls, seeds.New(panel, shape))
		}
		return seeds.New(panel, shape)
	}}
}

// givesUp uses up its allowance at once, which leaves the stretch to the steady contender.
type givesUp struct{}

func (givesUp) Search(job *engine.Job) { job.Spend(math.MaxInt) }

// Prepare implements [preparer].
func (x *reshaping) Prepare(job *engine.Job) engine.Filter {
	const growth, longestWait = 64, 1 << 28
	x.mutex.Lock()
	defer x.mutex.Unlock()
	x.searched += job.To - job.From
	if x.searched >= x.due {
		x.due = x.searched + min(growth*job.Text.Len(), longestWait)
		if shape, found := x.chooser.Choose(job.Text, x.shape, x.hopeless); !found {
			x.shape, x.filter = shape, givesUp{}
		} else if shape != x.shape {
			x.shape, x.filter = shape, x.build(shape)
		}
	}
	return x.filter
}

// Search implements [engine.Filter].
func (x *reshaping) Search(job *engine.Job) {
	x.Prepare(job).Search(job)
}
