package commit

import "time"

const (
	// A chunk of bulkBases is cut from a large file, so more are likely to follow, and are waited for a moment.
	bulkBases = 512 << 10
	linger    = 60 * time.Millisecond
	// For each message of a batch the server goes through all the batch's subjects. Beyond
	// this product of the two, that costs it more than another batch would.
	mostSubjectChecks = 1_500_000
)

// A group is the tasks whose parts will share a batch.
type group struct {
	tasks    []task
	messages int
	subjects map[[2]string]bool
	// due is when to stop waiting for more. The zero value does not wait.
	due time.Time
}

func (g *group) fits(t task, s *store) bool {
	if len(g.tasks) == queuedTasks {
		return false
	}
	if len(g.tasks) == 0 || t.part == nil {
		return true
	}
	messages := g.messages + len(t.part.first.hits) + 1
	return messages*len(g.subjects) <= mostSubjectChecks && s.takes(messages)
}

func (g *group) add(t task) {
	g.tasks = append(g.tasks, t)
	if t.part == nil {
		return
	}
	g.messages += len(t.part.first.hits) + 1
	if g.subjects == nil {
		g.subjects = make(map[[2]string]bool)
	}
	var bases int64
	for _, sample := range t.part.first.receipt.Samples {
		bases += sample.Bases
		for motif := range sample.Hits {
			g.subjects[[2]string{sample.Name, motif}] = true
		}
	}
	if bases >= bulkBases && g.due.IsZero() {
		g.due = time.Now().Add(linger)
	}
}
