package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

const repository = "../.."

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// readmeFiles makes the files that the README's commands name, and returns their folder.
func readmeFiles(t *testing.T) string {
	simulator, folder := simulate.New(1), t.TempDir()
	panel := simulator.Panel("BC", 3, 24)
	reads := simulate.Gzip(simulate.FASTQ(simulator.Reads(simulate.Library{Profile: simulate.Nanopore, Plant: panel}, 50)...))
	vcf, genes := simulate.Variants(simulator.Amplicons("crt"))
	for name, content := range map[string]string{
		"sites.vcf": string(vcf), "genes.fa": string(genes),
		"genomes.fa":                       ">virus\n" + string(simulator.Genome(1000)) + "\n",
		"reads.fq.gz":                      string(reads),
		"run/fastq_pass/barcode01/0.fq.gz": string(reads),
		"barcodes.fa":                      string(simulate.FASTA(panel...)),
		"genome.fa":                        ">chr1\n" + string(simulator.Genome(100)) + "GATTACAG\n",
		"motifs.jaspar":                    ">M1\nA [ 0 9 0 0 9 0 9 0 ]\nC [ 0 0 0 0 0 9 0 0 ]\nG [ 9 0 0 0 0 0 0 9 ]\nT [ 0 0 9 9 0 0 0 0 ]\n",
	} {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestReadmeCommands(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("builds the command, and sends it signals")
	}
	t.Parallel()
	// What each must print. The test command is left out, since this is part of it.
	wants := map[string]string{
		"go run ./cmd/motifwatch demo":                                            "ALERT done:",
		"motifwatch count --target genomes.fa --by target run/":                   "\tvirus\t",
		"motifwatch count --variants sites.vcf --reference genes.fa run/":         "\tbarcode01\tcrt_alt\t",
		"motifwatch scan -p GAATTC reads.fq.gz":                                   "GAATTC\tGAATTC\t+",
		"go install ./cmd/motifwatch":                                             "",
		"motifwatch explain -f barcodes.fa --best":                                "inserted or deleted",
		"motifwatch explain --target genomes.fa":                                  "that all lie on the panel",
		"motifwatch scan -f barcodes.fa --best reads.fq.gz":                       "\t24M\t",
		"motifwatch scan -f motifs.jaspar --format bed genome.fa":                 "chr1\t100\t108\tM1",
		"motifwatch serve --variants sites.vcf --reference genes.fa --watch run/": "ready",
		"motifwatch demo --live":                                                  "http://127.0.0.1:",
	}
	folder, installed := readmeFiles(t), t.TempDir()
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(readPage(t, repository+"/README.md"), -1) {
		for line := range strings.Lines(block[1]) {
			command, comment, _ := strings.Cut(line, "#")
			command = strings.TrimSpace(command)
			want, known := wants[command]
			if command == "go test ./..." {
				continue
			} else if !known {
				t.Fatalf("say what the README's %q must print", command)
			}
			words := strings.Fields(strings.ReplaceAll(command, "reads.fq.gz", filepath.Join(folder, "reads.fq.gz")))
			cmd := exec.Command(filepath.Join(installed, words[0]), words[1:]...)
			cmd.Dir = folder
			if words[0] == "go" {
				cmd = exec.Command("go", words[1:]...)
				cmd.Dir = repository
			}
			cmd.Env = append(os.Environ(), "GOBIN="+installed, "MOTIFWATCH_LISTEN=127.0.0.1:0", "MOTIFWATCH_HTTP=127.0.0.1:0")
			printed := runUntil(t, cmd, func(text string) bool { return strings.Contains(comment, "Ctrl-C") && strings.Contains(text, want) })
			if !strings.Contains(printed, want) {
				t.Errorf("%s: want %q in\n%s", command, want, printed)
			}
		}
	}
}

// runUntil runs a command that must succeed, and interrupts it if what it has printed is enough. It returns the output up to there.
func runUntil(t *testing.T, cmd *exec.Cmd, isEnough func(printed string) bool) string {
	t.Helper()
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(8*time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	var printed strings.Builder
	interrupted := false
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		if interrupted {
			continue
		}
		printed.WriteString(lines.Text() + "\n")
		if isEnough(printed.String()) {
			interrupted = cmd.Process.Signal(os.Interrupt) == nil
		}
	}
	if err := cmd.Wait(); err != nil {
		t.Fatalf("%v: %v, after\n%s", cmd, err, &printed)
	}
	return printed.String()
}

func TestLinksBetweenPagesLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob(repository + "/docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	for _, page := range append(pages, repository+"/README.md", repository+"/CONTRIBUTING.md") {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(readPage(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil || link[2] != "" && !slices.Contains(anchors(readPage(t, target)), link[2]) {
				t.Errorf("%s: %s leads nowhere", page, link[0])
			}
		}
	}
}

// anchors returns those that GitHub gives to a page's headings.
func anchors(page string) (all []string) {
	page = regexp.MustCompile("(?s)```.*?```").ReplaceAllString(page, "")
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(heading[1]), "")
		all = append(all, strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

func TestReadmeLinksEveryPage(t *testing.T) {
	pages, err := filepath.Glob(repository + "/docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	_, table, _ := strings.Cut(readPage(t, repository+"/README.md"), "## Pages")
	for _, page := range pages {
		if name := filepath.Base(page); !strings.Contains(table, "](docs/"+name+")") {
			t.Errorf("the README's table of pages lacks %s", name)
		}
	}
}
