package match

import (
	"strconv"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/fastpath"
)

// jsonDigits is the precision of numbers in the JSON form: well past what qualities can
// tell, and short of the last bits, so that a tie at 0.1 prints as 0.1.
const jsonDigits = 9

// AppendJSON appends the hit as one line of JSON, without a newline. It leaves out the
// fields that do not apply, and replaces bytes that are not UTF-8 with U+FFFD.
func (h *Hit) AppendJSON(dst []byte) []byte {
	dst = appendString(dst, `{"record":`, h.Record)
	dst = appendString(dst, `,"motif":`, h.Motif)
	dst = appendString(dst, `,"strand":`, string(h.Strand))
	dst = strconv.AppendInt(append(dst, `,"start":`...), h.Start, 10)
	dst = strconv.AppendInt(append(dst, `,"end":`...), h.End, 10)
	if h.ByPValue() {
		dst = appendNumber(dst, `,"score":`, h.Score)
		dst = appendNumber(dst, `,"pvalue":`, h.PValue)
	} else {
		dst = appendNumber(dst, `,"prob":`, h.Prob)
	}
	dst = appendString(dst, `,"matched":`, h.Matched)
	if h.Quality != "" {
		dst = appendString(dst, `,"quality":`, h.Quality)
	}
	dst = appendString(dst, `,"pattern":`, h.Pattern)
	if h.CIGAR != "" {
		dst = appendString(dst, `,"cigar":`, h.CIGAR)
	}
	dst = appendString(dst, `,"source":`, h.Source)
	dst = appendString(dst, `,"sample":`, h.Sample)
	if h.Confidence > 0 {
		dst = appendNumber(dst, `,"confidence":`, h.Confidence)
		dst = appendString(dst, `,"site":`, h.Site)
	}
	if h.Target != "" {
		dst = appendString(dst, `,"target":`, h.Target)
	}
	if h.Run != "" {
		dst = appendString(dst, `,"run":`, h.Run)
	}
	if h.Mate != 0 {
		dst = strconv.AppendInt(append(dst, `,"mate":`...), int64(h.Mate), 10)
	}
	if h.MotifEnd != 0 {
		dst = strconv.AppendInt(append(dst, `,"motif_start":`...), h.MotifStart, 10)
		dst = strconv.AppendInt(append(dst, `,"motif_end":`...), h.MotifEnd, 10)
		dst = appendNumber(dst, `,"identity":`, h.Identity)
	}
	return append(dst, '}')
}

// MarshalJSON returns the form that [Hit.AppendJSON] writes.
func (h Hit) MarshalJSON() ([]byte, error) {
	return h.AppendJSON(nil), nil
}

func appendNumber(dst []byte, key string, value float64) []byte {
	return strconv.AppendFloat(append(dst, key...), value, 'g', jsonDigits, 64)
}

func appendString(dst []byte, key, value string) []byte {
	const hex = "0123456789abcdef"
	plain := fastpath.Unescaped(value)
	dst = append(append(append(dst, key...), '"'), value[:plain]...)
	for _, r := range value[plain:] {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r < ' ' || r == 0x7f:
			dst = append(dst, '\\', 'u', '0', '0', hex[r>>4], hex[r&15])
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}
