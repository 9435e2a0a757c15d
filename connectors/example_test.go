package connectors_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// The second read has a wrong base, but the sequencer was unsure of it.
const reads = `@sure
TTGATTACATT
+
IIIIIIIIIII
@unsure
TTGATCACATT
+
IIIII&IIIII
`

func compile(sequence string) *match.Matcher {
	parsed, err := motif.Parse("site", sequence)
	if err != nil {
		log.Fatal(err)
	}
	matcher, err := match.Compile([]motif.Motif{parsed}, match.Options{Z: 100})
	if err != nil {
		log.Fatal(err)
	}
	return matcher
}

func ExampleScan() {
	site, err := motif.Parse("site", "GATTACA")
	if err != nil {
		log.Fatal(err)
	}
	matcher, err := match.Compile([]motif.Motif{site}, match.Options{Z: 100})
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
	// Output:
	// sure 3-9 GATTACA 1.00
	// unsure 3-9 GATCACA 0.11
}

// Run gives control of each stage. This sink counts, and the reader skips damaged records.
func ExampleRun() {
	matcher := compile("GATTACA")
	reader := stream.NewReader(strings.NewReader("@damaged\nAC\n+\nI\n"+reads), "reads.fq", stream.Options{
		SkipBad: func(damage *stream.Error) { fmt.Println("skipped", damage.Name) },
	})
	defer reader.Close()
	source := connectors.NewSource(window.NewChunker(reader, window.Options{Overlap: matcher.Overlap()}))

	hits := 0
	sink := connectors.SinkFunc(func(_ context.Context, batch connectors.Batch) error {
		hits += len(batch.Hits)
		return nil
	})
	if err := connectors.Run(context.Background(), source, matcher, sink, connectors.Options{Workers: 2}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(hits, "hits")
	// Output:
	// skipped damaged
	// 2 hits
}

// A queue is a source of whole sequences, which therefore need no overlap.
type queue struct {
	sequences <-chan string
	count     int64
}

func (q *queue) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	select {
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	case sequence, ok := <-q.sequences:
		if !ok {
			return nil, nil, io.EOF
		}
		q.count++
		name := fmt.Sprint("sequence", q.count)
		chunk := &window.Chunk{
			Text:     stream.Text{Alphabet: stream.DNA, Letters: []byte(sequence)},
			Headers:  []byte(name),
			Segments: []window.Segment{{End: len(sequence), HeaderEnd: len(name), Record: q.count, Last: true}},
		}
		ack := func(_ context.Context, failure error) error {
			fmt.Println("done with", name)
			return failure
		}
		return chunk, ack, chunk.Text.Validate()
	}
}

func ExampleSource() {
	sequences := make(chan string, 2)
	sequences <- "CCTGTAATCCC"
	sequences <- "CCCCCCCCCCC"
	close(sequences)

	sink := connectors.SinkFunc(func(_ context.Context, batch connectors.Batch) error {
		for _, hit := range batch.Hits {
			fmt.Println(hit.Record, hit.Strand, hit.Start)
		}
		return nil
	})
	if err := connectors.Run(context.Background(), &queue{sequences: sequences}, compile("GATTACA"), sink, connectors.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// sequence1 - 3
	// done with sequence1
	// done with sequence2
}
