package main

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

func TestHitsFitTheirSchema(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("../../docs/schemas/hit.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	matrix := filepath.Join(t.TempDir(), "m.pfm")
	if err := os.WriteFile(matrix, []byte("0 0 9 0\n9 0 0 0\n0 0 0 9\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	gene, locus := filepath.Join(t.TempDir(), "gene.fa"), ">gene\n"+string(simulate.New(1).Genome(300))+"\n"
	if err := os.WriteFile(gene, []byte(locus), 0o600); err != nil {
		t.Fatal(err)
	}
	const fastq = "@r\"1\\\nCCGATTTACAGATTACA\n+\nIIII#\"#IIIIIIIIII\n"
	seen := map[string]bool{}
	for _, c := range [][]string{
		{fastq, "-p", "GATTACA"},
		{fastq, "-p", "GATTACA", "--gaps", "-z", "1e4"},
		{fastq, "-p", "GAT[T/C]ACA"},
		{fastq, "--best", "--target", "t=" + matrix, "-z", "1000"},
		{fastq, "-f", matrix, "--pvalue", "0.05"},
		{">r/2 runid=5f2c\nGATTACA\n", "-p", "GATTACA"},
		{locus, "--target", gene},
		{">p\nMKDELQ\n", "-p", "KDEL"},
		{"0.5 0.5 0 0\n0 0 1 0\n", "-p", "AG"},
	} {
		cmd := exec.CommandContext(t.Context(), "motifwatch", append([]string{"scan", "--format", "jsonl"}, c[1:]...)...)
		cmd.Stdin = strings.NewReader(c[0])
		lines, err := cmd.Output()
		if err != nil || len(lines) == 0 {
			t.Fatalf("%q: got %q, %v", c, lines, err)
		}
		for line := range bytes.Lines(lines) {
			hit, err := jsonschema.UnmarshalJSON(bytes.NewReader(line))
			if err == nil {
				err = schema.Validate(hit)
			}
			if err != nil {
				t.Fatalf("%s%v", line, err)
			}
			for field := range hit.(map[string]any) {
				seen[field] = true
			}
		}
	}
	if got, want := slices.Sorted(maps.Keys(seen)), slices.Sorted(maps.Keys(schema.Properties)); !slices.Equal(got, want) {
		t.Errorf("hits have the fields %v, but the schema describes %v", got, want)
	}
	if schema.Validate(map[string]any{"record": "r"}) == nil {
		t.Error("the schema accepts what is not a hit")
	}
}
