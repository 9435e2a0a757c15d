package page

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

const (
	mostRivals = 3
	// rivalZ finds a rival that lost by several sure bases.
	rivalZ = 1e20
)

// A rivalView has the rival's best hit in the bases of the hit that beat it, if it has any.
type rivalView struct {
	Motif   string     `json:"motif"`
	Pattern string     `json:"pattern"`
	Hit     *match.Hit `json:"hit,omitempty"`
}

// rivals searches a stored hit's bases for the motifs of its site that are most like its own, since hits that lose are not stored.
func (w *workerState) rivals(ctx context.Context, query url.Values) (views []rivalView, _ error) {
	stream, err := w.conn.JetStream().Stream(ctx, w.conn.Names().HitsStream())
	if err != nil {
		return nil, err
	}
	hit, _, err := follow.Hit(ctx, stream, number(query, "sequence", math.MaxInt64))
	if err != nil || hit.Confidence == 0 {
		return nil, err
	}
	for _, rival := range likest(w.Matcher, &hit) {
		views = append(views, rivalView{rival.Name, rival.Sequence, bestHit(ctx, rival, &hit)})
	}
	return views, nil
}

func likest(matcher *match.Matcher, hit *match.Hit) (rivals []motif.Motif) {
	differences := func(m motif.Motif) int {
		n := max(len(m.Sequence), len(hit.Pattern))
		for i := range min(len(m.Sequence), len(hit.Pattern)) {
			if m.Sequence[i] == hit.Pattern[i] {
				n--
			}
		}
		return n
	}
	for i, m := range matcher.Motifs() {
		// A placed allele won by its whole read, which the bases of its hit cannot show.
		if matcher.Competes(i) && !matcher.Placed(i) && m.Site == hit.Site && m.Name != hit.Motif && m.Sequence != "" {
			rivals = append(rivals, motif.Motif{Name: m.Name, Sequence: m.Sequence})
			slices.SortStableFunc(rivals, func(a, b motif.Motif) int { return cmp.Compare(differences(a), differences(b)) })
			rivals = rivals[:min(len(rivals), mostRivals)]
		}
	}
	return rivals
}

// bestHit returns nil also for a motif or bases that cannot be searched so, such as those of a protein.
func bestHit(ctx context.Context, rival motif.Motif, in *match.Hit) (best *match.Hit) {
	matcher, err := match.Compile([]motif.Motif{rival}, match.Options{Z: rivalZ, Gaps: in.CIGAR != "", ForwardOnly: true, Engine: match.Naive})
	if err != nil || in.Quality == "" {
		return nil
	}
	record := fmt.Sprintf("@read\n%s\n+\n%s\n", in.Matched, in.Quality)
	_ = connectors.Scan(ctx, strings.NewReader(record), in.Source, matcher, func(hit match.Hit) error {
		if best == nil || hit.Prob > best.Prob {
			best = &hit
		}
		return nil
	})
	return best
}
