package motif_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/motifwatch/motifwatch/match/motif"
)

func ExampleRead() {
	sheet := strings.NewReader("Name;Sequence\nEcoRI;5'-GAATTC-3'\nHinfI;GANTC\n")
	motifs, err := motif.Read(sheet, "sites.csv", motif.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range motifs {
		fmt.Println(m.Name, m.Sequence)
	}
	// Output:
	// EcoRI GAATTC
	// HinfI GANTC
}
