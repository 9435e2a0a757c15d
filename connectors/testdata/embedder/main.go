// Command embedder uses motifwatch from another module, as a stranger's program would.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

func main() {
	site, err := motif.Parse("site", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	matcher, err := match.Compile([]motif.Motif{site}, match.Options{})
	if err != nil {
		log.Fatal(err)
	}
	err = connectors.Scan(context.Background(), os.Stdin, "stdin", matcher, func(hit match.Hit) error {
		_, err := fmt.Println(hit.Record, hit.Start)
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
}
