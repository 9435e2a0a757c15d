package motif

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
)

// Suppliers write what is attached to an oligo in several ways:
//
//	/56-FAM/ACG/ZEN/T/iMe-dC/A/3IABkFQ/     between slashes, marked 5, i or 3 by its place
//	[6FAM]ACGT[BHQ1]                        in brackets
//	FAM-ACGT-BHQ1                           set off by dashes
//	A*C*G  +A+C  rArC  mAmC                 a backbone or a sugar, beside a base
const (
	// labels are dyes, quenchers, linkers and blockers, which stand for no base.
	labels = `(?i:[35]?-?6?-?FAM|HEX|TET|JOE|VIC|NED|PET|ROX|ABY|JUN|SUN|MAX|TAMRA|TAM|CY ?[357](?:\.5)?|TEX(?:AS)? ?(?:RED|615)|TXRD?|YAK(?:IMA)? ?(?:YEL(?:LOW)?)?|` +
		`(?:ATTO|QUASAR|ALEXA(?: FLUOR)?|LC|CAL ?(?:FLUOR)? ?(?:RED|ORANGE|GOLD)) ?-?\d{3}N?|FITC|BHQ ?-?[0-3]|BBQ(?:-?650)?|3?I(?:A?BK?|OWA ?BLACK ?)[FR]Q(?:SP)?|` +
		`MGB(?:-?NFQ|-?EQ)?|NFQ(?:-?MGB)?|QSY\d*|DABCYL|ECLIPSE|ZEN|TAO|BIO(?:TIN)?(?:-?TEG)?|BTN|DIG|PHOS(?:PHATE)?|PHO|PO4|P|NH2|AMC\d+|SP(?:C\d+|\d+|PC)|C3|INVDT)`
	marks = `[` + dashes + `:_]`
)

var (
	enclosed = pattern(`/[^/]+/|\[[^\[\]]+\]|\([^()]+\)`)
	label    = pattern(`^[53i]?` + labels + `$`)
	// A modified base names itself last, as in iMe-dC, i2MOErA, ideoxyI, iFluorT and +A.
	modifiedBase = pattern(`^(?:[+]|.*(?:d|r|m|deoxy|2F|OMe|MC\d|Fluor))([ACGTUI])$|^([IU])$`)
	anyBase      = pattern(`^[53i]?(?:dSp|5NitInd)$`)
	setOff       = pattern(`(?:^|\s*` + marks + `\s*)` + labels + `(?:\s*` + marks + `\s*|$)`)
	spacedOff    = pattern(`^` + labels + `\s|\s` + labels + `$`)
	besideBase   = pattern(`([A-Za-z])\*|\+([A-Za-z])`)
	sugared      = pattern(`^(?:[rmd]?[A-Z])+$`)
	surelySugars = pattern(`[rmd][A-Z][rmd][A-Z]|[rmd][UI]`)
)

// pattern compiles on first use, since most panels need none of these and every command would wait for them.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// An oligo is a sequence as it was ordered, read down to its bases.
type oligo struct {
	letters string
	// unsure says that a lone r, m or d could be either a sugar or an IUPAC code.
	unsure bool
}

// readOligo drops the modifications of a DNA or RNA sequence. Any other text is only tidied, and so keeps what is wrong with it.
func readOligo(text string) oligo {
	if indexNotAlphanumeric(text) < 0 && (strings.ToUpper(text) == text || !strings.ContainsAny(text, "rmd")) {
		return oligo{letters: text}
	}
	plain := tidy(text)
	letters := plain
	if indexNotAlphanumeric(text) >= 0 && !isBases(plain) {
		letters = withoutAttachments(text)
	}
	modified, unsure := letters != plain, false
	if strings.ContainsAny(letters, "rmd") && sugared().MatchString(letters) {
		unsure = !modified && !surelySugars().MatchString(letters)
		if !unsure || !strings.ContainsAny(letters, "md") {
			letters = strings.NewReplacer("r", "", "m", "", "d", "").Replace(letters)
		}
	}
	if !isBases(letters) {
		return oligo{letters: plain}
	}
	return oligo{letters, unsure}
}

func withoutAttachments(text string) string {
	whole := strings.Trim(withoutEnds(trim(text)), " "+dashes)
	var bare strings.Builder
	done := 0
	for _, at := range enclosed().FindAllStringIndex(whole, -1) {
		bare.WriteString(whole[done:at[0]])
		bare.WriteString(baseOf(whole[at[0]:at[1]], at[0] == 0 || at[1] == len(whole)))
		done = at[1]
	}
	text = bare.String() + whole[done:]
	// Labels come in twos, and each match takes the dash between them.
	for range 3 {
		text = spacedOff().ReplaceAllString(trim(setOff().ReplaceAllString(text, " ")), " ")
	}
	return besideBase().ReplaceAllString(strings.Trim(tidy(text), dashes), "$1$2")
}

// baseOf returns the base, if any, that something in slashes or brackets stands for. What is not understood stays, to be refused.
func baseOf(attachment string, atEnd bool) string {
	name := attachment[1 : len(attachment)-1]
	switch base := modifiedBase().FindStringSubmatch(name); {
	case label().MatchString(name):
		return " "
	case base != nil:
		return base[1] + base[2]
	case anyBase().MatchString(name):
		return "N"
	case attachment[0] == '/' && slices.Contains([]byte("53"), name[0]), atEnd && !isBases(name) && !strings.ContainsAny(name, "/|^"):
		return " "
	}
	return attachment
}

// isBases reports whether letters are all bases and IUPAC codes, with perhaps some inosine.
func isBases(letters string) bool {
	return letters != "" && alphabet.NotDNA(letters) < 0
}
