// Command consumer searches the reads on the NATS server at $NATS_URL for the motifs on
// standard input, and prints each hit once it is stored. Ctrl-C ends it.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"

	natsio "github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	motifs, err := motif.Read(os.Stdin, "stdin", motif.Options{})
	check(err)
	matcher, err := match.Compile(motifs, match.Options{})
	check(err)
	nc, err := natsio.Connect(os.Getenv("NATS_URL"), natsio.MaxReconnects(-1))
	check(err)
	defer nc.Close()
	bus, err := nats.Open(ctx, nc, nats.Options{})
	check(err)
	check(bus.Work(ctx, matcher, nats.WorkOptions{Stored: func(_ context.Context, hit match.Hit) error {
		_, err := fmt.Printf("%s\n", hit.AppendJSON(nil))
		return err
	}}))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
