package match_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Both reads have C where the motif has T, but only the second doubts it.
func ExampleCompile() {
	const reads = "@sure\nCCGATCACACC\n+\nIIIIIIIIIII\n@unsure\nCCGATCACACC\n+\nIIIII&IIIII\n"
	matcher, err := match.Compile([]motif.Motif{{Name: "site", Sequence: "GATTACA"}}, match.Options{Z: 100})
	if err != nil {
		log.Fatal(err)
	}
	err = connectors.Scan(context.Background(), strings.NewReader(reads), "reads.fq", matcher, func(hit match.Hit) error {
		fmt.Printf("%s %d-%d %s %.2f\n", hit.Record, hit.Start, hit.End, hit.Matched, hit.Prob)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: unsure 3-9 GATCACA 0.11
}
