package decode

import (
	"errors"
	"io"

	"github.com/mikelolasagasti/xz"
)

var errPause = errors.New("pause")

// A pauser fails every other read with errPause. The xz decoder would otherwise keep
// what it has decoded until it can fill its caller's buffer.
type pauser struct {
	r       io.Reader
	enabled bool
	paused  bool
}

func (p *pauser) Read(b []byte) (int, error) {
	if p.paused = p.enabled && !p.paused; p.paused {
		return 0, errPause
	}
	return p.r.Read(b)
}

// copyXZ decodes xz.
func copyXZ(w io.Writer, r io.Reader, o Options) error {
	in := &pauser{r: r}
	decoder, err := xz.NewReader(in, uint32(o.MaxWindow))
	in.enabled = true
	decoded := make([]byte, 64<<10)
	for err == nil || errors.Is(err, errPause) {
		var n int
		n, err = decoder.Read(decoded)
		if _, err := w.Write(decoded[:n]); err != nil {
			return err
		}
	}
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, xz.ErrBuf):
		return io.ErrUnexpectedEOF
	case errors.Is(err, xz.ErrMemlimit):
		return ErrWindow
	}
	return err
}
