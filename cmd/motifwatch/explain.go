package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/match/motif"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/internal/service/panel"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

func (a *app) explainCommand() *cobra.Command {
	var search config.Search
	var input config.Input
	var which config.Explain
	cmd := &cobra.Command{
		Use:   "explain [FILE|DIR|-]",
		Short: "Say what these motifs and this threshold will do",
		Long: `It says what the threshold tolerates, which engine will search for each motif, roughly how many
hits to expect by chance, and how fast the search is here. Given reads, it goes by their first chunk.`,
		Example: `  # Check that a file of motifs was read as you meant it
  motifwatch explain -f order.xlsx --list
  # See what a threshold tolerates
  motifwatch explain -p GTGYCAGCMGCCGCGGTAA -z 1000
  # See whether a search will keep up with reads like these
  motifwatch explain --variants sites.vcf --reference genes.fa reads.fq.gz`,
		Annotations: commonFlags("pattern", "motif-file", "variants", "reference", "target", "best", "z", "list", "config"),
		Args:        cobra.MaximumNArgs(1),
	}
	run := func(ctx context.Context, paths []string) error {
		matcher, err := a.compile(ctx, &search, &input)
		if err != nil {
			return err
		}
		if which.List {
			return listMotifs(a.results(ctx), matcher.Motifs())
		}
		return a.explain(ctx, matcher, &input, paths)
	}
	return a.command(cmd, run, &search, &which, &input)
}

func listMotifs(w io.Writer, motifs []motif.Motif) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "name\tsequence\tsite\ttarget")
	for _, m := range motifs {
		sequence := cmp.Or(m.Sequence, fmt.Sprintf("(a matrix of %d positions)", len(m.Counts)))
		fmt.Fprintf(out, "%s\t%s\t%s\t%s\n", output.Cell(m.Name), output.Cell(sequence), output.Cell(m.Site), output.Cell(m.Target))
	}
	return out.Flush()
}

func (a *app) explain(ctx context.Context, matcher *match.Matcher, input *config.Input, paths []string) error {
	sample := new(window.Chunk)
	if len(paths) > 0 {
		source, err := files.Open(paths, service.FileOptions(input, matcher.Window(), a.log))
		if err != nil {
			return err
		}
		defer source.Close()
		if chunk, _, err := source.Read(ctx); err == nil {
			sample = chunk
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	text, err := matcher.Explain(&sample.Text)
	if err != nil {
		return err
	}
	speed, err := describeSpeed(ctx, matcher, sample)
	if err != nil {
		return err
	}
	_, err = io.WriteString(a.results(ctx), text+speed)
	return err
}

// describeSpeed says whether the search will keep up with a sequencer.
func describeSpeed(ctx context.Context, matcher *match.Matcher, sample *window.Chunk) (text string, err error) {
	const enough, flowCell = 20_000, 1e6
	matcher, _ = service.Keeping(matcher, config.Hits{})
	what, elsewhere := "these records", ""
	if sample.Text.Len() < enough {
		if sample.Text.Len() > 0 && len(sample.Text.Qualities) == 0 {
			return "", nil
		}
		what = "simulated nanopore reads"
		sample, err = panel.NanoporeReads(ctx, matcher.Loci())
		if err == nil && matcher.Layout() != nil {
			what += " that all lie on the panel"
			elsewhere, err = describeSpeedElsewhere(ctx, matcher)
		}
	}
	var speed float64
	if err == nil {
		speed, err = panel.Speed(ctx, matcher, sample)
	}
	if errors.Is(err, match.ErrAlphabet) {
		return "", nil // The motifs are protein.
	}
	cores := runtime.GOMAXPROCS(0)
	verdict := "keeps up"
	if speed*float64(cores) < flowCell {
		verdict = "falls behind"
	}
	return fmt.Sprintf("\nSpeed on %s, without reading them in: roughly %s/s on each of %s.\n%sOne nanopore flow cell makes about 1 Mbase/s, so this %s.\n",
		what, inBases(speed), counted(int64(cores), "core"), elsewhere, verdict), err
}

// describeSpeedElsewhere is for a placed panel, whose speed depends on how many of the reads lie on it.
func describeSpeedElsewhere(ctx context.Context, matcher *match.Matcher) (string, error) {
	sample, err := panel.NanoporeReads(ctx, nil)
	if err != nil {
		return "", err
	}
	speed, err := panel.Speed(ctx, matcher, sample)
	return fmt.Sprintf("Reads from elsewhere, such as a host's, pass at roughly %s/s on each.\n", inBases(speed)), err
}
