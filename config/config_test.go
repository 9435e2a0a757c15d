package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/match"
)

// load runs a command line with the file c.yaml in an empty folder.
func load(t *testing.T, args, environ, file string, groups ...Group) ([]string, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("c.yaml", []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	groups = append(groups, new(General))
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	for _, heading := range Bind(groups) {
		flags.AddFlagSet(heading.Flags)
	}
	if err := flags.Parse(strings.Fields(args)); err != nil {
		return nil, Usage(FlagError(flags, err))
	}
	return Load(flags, append(strings.Fields(environ), "MOTIFWATCH_CONFIG=c.yaml", "PATH=/bin"), groups...)
}

func TestLayers(t *testing.T) {
	const file = `
z: 10
pvalue: 1e-3
mismatches: 1
pattern: [AAAA, CCCC]
background: [0.3, 0.2, 0.2, 0.3]
weighted-codes: yes
strand:
sample: 007
format: bed   # of a group that this command lacks
`
	var search Search
	var input Input
	warnings, err := load(t, "-z 1e+06", "MOTIFWATCH_Z=50 MOTIFWATCH_MISMATCHES=2 MOTIFWATCH_PVALUE= MOTIFWATCH_SERVICE_HOST=x", file, &search, &input)
	if err != nil {
		t.Fatal(err)
	}
	want := match.Options{Z: 1e6, PValue: 1e-3, Mismatches: 2, Background: []float64{0.3, 0.2, 0.2, 0.3}, WeightedCodes: true, Engine: match.Auto}
	if !reflect.DeepEqual(search.Options, want) {
		t.Errorf("got %+v, want %+v", search.Options, want)
	}
	if got := fmt.Sprint(search.Patterns, input.Sample, warnings); got != "[AAAA CCCC]007[MOTIFWATCH_SERVICE_HOST is not a setting and is ignored]" {
		t.Errorf("got %s", got)
	}
}

func TestAListIsReplacedWhole(t *testing.T) {
	for _, c := range []struct{ args, environ, want string }{
		{"", "MOTIFWATCH_MOTIF_FILE=c,d", "[c d]"},
		{"-f e", "MOTIFWATCH_MOTIF_FILE=c,d", "[e]"},
	} {
		var search Search
		if _, err := load(t, c.args, c.environ, "motif-file: [a, b]", &search); err != nil || fmt.Sprint(search.MotifFiles) != c.want {
			t.Errorf("%+v: got %v, %v", c, search.MotifFiles, err)
		}
	}
}

type nested struct {
	rules []struct {
		Name     string        `yaml:"name"`
		MinReads int           `yaml:"min_reads"`
		Within   time.Duration `yaml:"within"`
	}
}

func (*nested) title() string            { return "Nested" }
func (*nested) bind(*pflag.FlagSet)      {}
func (n *nested) section() (string, any) { return "rules", &n.rules }

func (n *nested) validate() error {
	if len(n.rules) > 2 {
		return invalid("rules", "too many")
	}
	return nil
}

func TestSection(t *testing.T) {
	var group nested
	_, err := load(t, "", "", "rules:\n- &first {name: a, min_reads: 2, within: 1m}\n- {<<: *first, name: b}\n", &group)
	if got := fmt.Sprint(group.rules); err != nil || got != "[{a 2 1m0s} {b 2 1m0s}]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range []struct{ args, environ, file, want string }{
		{args: "-z 0", want: `-z: must be a number, at least 1`},
		{args: "-z NaN", want: `-z: must be a number`},
		{args: "-z inf", want: `-z: must be a number`},
		{args: "--pvalue 0", want: `--pvalue: must be a number, above 0 and at most 1, not "0"`},
		{args: "--pseudocount 0", want: `--pseudocount: must be a number, above 0`},
		{args: "-m 1.5", want: `--mismatches: must be a whole number`},
		{args: "--chunk-size 0", want: `--chunk-size: must be a whole number, at least 1`},
		{args: "--chunk-size 1e30", want: `--chunk-size: must be a whole number`},
		{args: "--phred 50", want: `33 or 64, not "50"`},
		{args: "--strand minus", want: `--strand: must be both or forward, not "minus"`},
		{args: "--background 1,0,1,1", want: `--background: every frequency must be above 0`},
		{args: "--background A=1", want: `--background: must be numbers with commas`},
		{args: "--p-value 1", want: `did you mean --pvalue?`},
		{environ: "MOTIFWATCH_GAPS=maybe", want: `MOTIFWATCH_GAPS: must be true or false, not "maybe"`},
		{environ: "MOTIFWATCH_CHUNKSIZE=5", want: `unknown variable MOTIFWATCH_CHUNKSIZE; did you mean MOTIFWATCH_CHUNK_SIZE?`},
		{file: "\nz: 0", want: `c.yaml: line 2: z: must be a number, at least 1`},
		{file: "background: [1, -1]", want: `c.yaml: line 1: background: every frequency`},
		{file: "chunk_size: 5", want: `c.yaml: line 1: unknown key "chunk_size"; did you mean "chunk-size"?`},
		{file: "j: 5", want: `did you mean "threads"?`},
		{file: "colour: red", want: `unknown key "colour"; keys are`},
		{file: "z: 2\nz: 3", want: `line 2: z is already set on line 1`},
		{file: "z: 2\n---\nz: 3", want: `line 3: z is already set on line 1`},
		{file: "z: [2, 3]", want: `z: takes one value, not a list`},
		{file: "z:\n  value: 2", want: `line 2: z takes no nested keys`},
		{file: "z:2", want: `line 1: expected lines of "key: value"`},
		{file: "z: 2\n\tgaps: true", want: `c.yaml: not valid YAML: line 2`},
		{file: "config: other.yaml", want: `cannot name another`},
		{args: "--config absent.yaml", want: `absent.yaml`},
		{file: "rules:\n- name: a\n  min_raeds: 2", want: `c.yaml: line 3: unknown key "min_raeds"; did you mean "min_reads"?`},
		{file: "rules:\n- size: 2", want: `the keys here are name, min_reads, within`},
		{file: "rules:\n- within: 10", want: `line 2: within must be a time with its unit`},
		{file: "rules:\n- min_reads: 2.5", want: `line 2: min_reads must be a whole number`},
		{file: "rules:\n  name: a", want: `line 2: rules must be a list`},
		{file: "rules: [{}, {}, {}]", want: `c.yaml: line 1: rules: too many`},
	} {
		_, err := load(t, "-p ACGT "+c.args, c.environ, c.file, new(Search), new(Input), new(nested))
		if !errors.Is(err, ErrUsage) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s%s%q:\n got %v\nwant %s", c.args, c.environ, c.file, err, c.want)
		}
	}
}

func TestSecretsStayHidden(t *testing.T) {
	const secret = "hunter2"
	holder := struct{ Token Secret }{secret}
	encoded, err := json.Marshal(holder)
	if shown := fmt.Sprintf("%v %+v %#v %q %s", holder, holder, holder, holder.Token, encoded); err != nil || strings.Contains(shown, secret) {
		t.Errorf("got %s, %v", shown, err)
	}
	for _, c := range []struct{ args, environ, file string }{
		{args: "--nats-tokn=" + secret},
		{args: "-xtoken=" + secret},
		{environ: "MOTIFWATCH_NATS_TOKN=" + secret},
		{file: "nats-tokn: " + secret},
		{file: "nats-token: [" + secret + "]"},
		{file: "nats-token: *" + secret},
		{file: "nats-token:" + secret},
	} {
		if _, err := load(t, c.args, c.environ, c.file, new(NATS)); err == nil || strings.Contains(err.Error(), secret) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func FuzzFile(f *testing.F) {
	f.Add("z: 2\npattern: &p [A, C]\nmotif-file: *p\nrules:\n- &r {name: a, within: 1m}\n- <<: *r\n")
	f.Fuzz(func(t *testing.T, text string) {
		settings, err := parseFile(strings.NewReader(text), "c.yaml", []Group{new(nested)})
		if (err == nil) == (settings == nil) {
			t.Errorf("got %v and %v", settings, err)
		}
	})
}
