package notation

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// An operation is what a change does to its positions.
type operation string

const (
	replace   operation = ""
	deletion  operation = "del"
	insertion operation = "ins"
	duplicate operation = "dup"
)

// A grammar reads one kind of change. Each of its dialects is a pattern, with the template that puts it in the usual form.
type grammar struct {
	dialects [][2]string
	usual    string
}

// compile returns the function that gives the groups of the usual form, or nil. It compiles on first use, since most commands need none.
func (g grammar) compile(terms ...string) func(text string) []string {
	patterns := sync.OnceValue(func() (compiled []*regexp.Regexp) {
		for _, dialect := range append(g.dialects, [2]string{g.usual}) {
			compiled = append(compiled, regexp.MustCompile(`^(?i)`+strings.NewReplacer(terms...).Replace(dialect[0])+`$`))
		}
		return compiled
	})
	return func(text string) []string {
		for i, dialect := range g.dialects {
			if pattern := patterns()[i]; pattern.MatchString(text) {
				text = pattern.ReplaceAllString(text, dialect[1])
				break
			}
		}
		return patterns()[len(g.dialects)].FindStringSubmatch(text)
	}
}

// The usual form of a change of bases is that of HGVS, where a substitution is a deletion with an insertion.
var matchBases = grammar{
	dialects: [][2]string{
		{`(BASES)(POINT)(BASES)`, "${2}del${1}ins${3}"},
		{`(BASES)(POINT)(?:-|del)`, "${2}del${1}"},
		{`(POINT(?:_POINT)?)(BASES)(?:-?>|→|/)(BASES)`, "${1}del${2}ins${3}"},
		{`del:(NUMBER):(NUMBER)`, "${1}del${2}"},
		{`(?:del|Δ|∆):?(NUMBER)[-_](NUMBER)`, "${1}_${2}del"},
		{`(?:del|Δ|∆):?(NUMBER)`, "${1}del"},
		{`(?:ins:?(NUMBER):?|(NUMBER):)(BASES)`, "${1}${2}ins${3}"},
	},
	usual: `(POINT)(?:_(POINT))?(del|dup|ins)(BASES|NUMBER)?(?:ins(BASES))?`,
}.compile("BASES", `[ACGTU]+`, "POINT", `[-*]?\d{1,12}(?:[-+]\d{1,9})?`, "NUMBER", `\d{1,12}`)

// A point is a position as HGVS counts it: from 1, or back from -1, or on from the stop as *1, and then perhaps into an intron.
type point struct {
	number, offset int64
	afterStop      bool
}

func parsePoint(text string) (p point) {
	text, p.afterStop = strings.CutPrefix(text, "*")
	if at := strings.LastIndexAny(text, "+-"); at > 0 {
		p.offset = number(text[at:])
		text = text[:at]
	}
	p.number = number(text)
	return p
}

// number takes digits that a grammar has matched.
func number(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

// A baseChange is a change of bases, on the strand of its gene.
type baseChange struct {
	operation   operation
	first, last point
	ranged      bool
	// length is that of the old bases, if it is stated, and old are those bases, if they are.
	length   int64
	old, new string
}

func parseBases(text string) (c baseChange, ok bool) {
	groups := matchBases(text)
	if groups == nil {
		return c, false
	}
	asDNA := func(bases string) string { return strings.ReplaceAll(strings.ToUpper(bases), "U", "T") }
	c = baseChange{operation: operation(strings.ToLower(groups[3])), first: parsePoint(groups[1]), ranged: groups[2] != "", new: asDNA(groups[5])}
	c.last = c.first
	if c.ranged {
		c.last = parsePoint(groups[2])
	}
	c.length = number(groups[4])
	if strings.Trim(groups[4], "0123456789") != "" {
		c.old = asDNA(groups[4])
		c.length = int64(len(c.old))
	}
	switch c.operation {
	case insertion:
		c.old, c.new, c.length = "", c.old, 0
		return c, c.new != "" && groups[5] == ""
	case duplicate:
		return c, c.new == ""
	}
	return c, c.operation == deletion
}

var matchResidues = grammar{
	dialects: [][2]string{
		{`(RESIDUE)(NUMBER)-`, "${1}${2}del"},
		{`(?:del|Δ|∆):?(OLD)(NUMBER)[-/_](OLD)(NUMBER)`, "${1}${2}_${3}${4}del"},
		{`(?:del|Δ|∆):?(OLD)(NUMBER)`, "${1}${2}del"},
		{`(OLD)(NUMBER)[-/](OLD)(NUMBER)del`, "${1}${2}_${3}${4}del"},
		{`(?:ins:?(NUMBER):?|(NUMBER):)(NEW)`, "${1}${2}ins${3}"},
		{`(Ter|\*)(NUMBER)([A-Z]{3}|[A-Z])ext(?:Ter|\*)?(?:\?|NUMBER)?`, "${1}${2}${3}"},
	},
	usual: `(OLD)(NUMBER)(?:_(OLD)(NUMBER))?(delins|del|dup|ins)?(NEW|=|\?)?`,
}.compile("RESIDUE", `[A-Z]{3}|[A-Z*]`, "OLD", `[A-Z*!]*`, "NEW", `[A-Z*!]+`, "NUMBER", `\d{1,9}`)

// New residues that are none.
const (
	sameResidue = '='
	lostStart   = '?'
)

// A residueChange is a change of amino acids, which are written with one letter each.
type residueChange struct {
	operation operation
	// first and last count from 1. An insertion follows first.
	first, last int64
	// old are the residues stated from first on, and oldLast is the one stated at last.
	old, oldLast, new string
}

func parseResidues(text string) (c residueChange, ok bool) {
	groups := matchResidues(text)
	if groups == nil {
		return c, false
	}
	// In capitals, SER is three residues unless the change is written as SER450LEU.
	_, capitals := threeLetters(groups[1])
	capitals = capitals && len(groups[1]) == 3
	old, oldOK := residues(groups[1], capitals)
	oldLast, lastOK := residues(groups[3], capitals)
	added, addedOK := residues(groups[6], capitals)
	keyword := strings.ToLower(groups[5])
	c = residueChange{operation: operation(keyword), first: number(groups[2]), last: number(groups[4]), old: old, oldLast: oldLast, new: added}
	if groups[4] == "" {
		c.last = c.first + int64(max(len(old), 1)) - 1
	}
	ok = oldOK && lastOK && addedOK && len(oldLast) <= 1 && 0 < c.first && c.first+int64(max(len(old), 1))-1 <= c.last
	if added == string(sameResidue) || added == string(lostStart) {
		return c, ok && keyword == "" && c.first == c.last && (added[0] == sameResidue || c.first == 1)
	}
	switch keyword {
	case "delins":
		c.operation = replace
		return c, ok && added != ""
	case "ins":
		return c, ok && added != "" && len(old) <= 1 && c.last <= c.first+1
	case "del", "dup":
		// The residues may follow, as in 144delY.
		if old == "" {
			c.old, c.new = added, ""
			c.last = max(c.last, c.first+int64(len(added))-1)
		}
		return c, ok && c.new == ""
	}
	return c, ok && int64(len(added)) == c.last-c.first+1
}

// residues reads amino acids of three letters or of one.
func residues(text string, capitals bool) (string, bool) {
	if strings.EqualFold(text, "stop") || text == "!" {
		return "*", true
	}
	upper := strings.ToUpper(text)
	if letters, ok := threeLetters(text); ok && (capitals || text != upper) {
		return letters, true
	}
	return upper, (text == upper || len(text) == 1) && strings.Trim(upper, "ACDEFGHIKLMNPQRSTVWY*=?") == ""
}

func threeLetters(text string) (string, bool) {
	const names = "ALA A ARG R ASN N ASP D CYS C GLN Q GLU E GLY G HIS H ILE I LEU L LYS K MET M PHE F PRO P SER S THR T TRP W TYR Y VAL V TER * "
	var letters []byte
	for text = strings.ReplaceAll(strings.ToUpper(text), "*", "TER"); len(text) >= 3; text = text[3:] {
		at := strings.Index(names, text[:3])
		if at < 0 {
			return "", false
		}
		letters = append(letters, names[at+len("ALA ")])
	}
	return string(letters), text == ""
}

// matchVague matches changes that are well formed, but stand for no one sequence: frameshifts, a lost gene, any residue, and so on.
var matchVague = grammar{
	usual: `(?:LoF|deletion|frameshift|\?|0\??|.*\d[A-Z]*(?:fs|ext).*|[A-Z*]+\d+(?:X|Xaa|\?)|.*\d(?:inv|ins[\dN(\[].*|delins[\dN(\[?].*)|.*\[.*\].*)`,
}.compile()

// cutLevel parts a leading c., g., m., n., p. or r. from a change.
func cutLevel(text string) (level byte, rest string) {
	if len(text) < 2 || text[1] != '.' || !strings.Contains("cgmnpr", text[:1]) {
		return 0, text
	}
	rest = text[2:]
	if strings.HasPrefix(rest, "(") && strings.HasSuffix(rest, ")") {
		rest = rest[1 : len(rest)-1]
	}
	return text[0], rest
}

// maxText bounds the work of trying each place at which a text may part.
const maxText = 2000

// IsChange reports whether a text is a change without its gene or contig.
func IsChange(text string) bool {
	level, rest := cutLevel(text)
	if level != 0 || len(text) > maxText {
		return level != 0
	}
	if _, ok := parseBases(rest); ok {
		return true
	}
	_, ok := parseResidues(rest)
	return ok || !strings.ContainsAny(rest, ":_ ") && matchVague(rest) != nil
}

// Split parts a text such as S:N501Y or rpoB_p.Ser450Leu into a gene or contig, which may be missing, and a change.
func Split(text string) (owner, change string, ok bool) {
	const mostParts = 10
	if IsChange(text) {
		return "", text, true
	}
	for _, separator := range []string{":", " ", "_"} {
		at := 0
		for range mostParts {
			next := strings.Index(text[at:], separator)
			if next < 0 {
				break
			}
			at += next + 1
			if change := strings.TrimSpace(text[at:]); IsChange(change) {
				return strings.TrimSpace(text[:at-1]), change, true
			}
		}
	}
	return "", "", false
}
