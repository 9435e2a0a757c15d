package embedded

import (
	"fmt"
	"strings"

	"github.com/rs/zerolog"
)

// A logger passes on the server's warnings and errors. It keeps a fatal one for [Start],
// where the server's own logger would end the process.
type logger struct {
	log   zerolog.Logger
	fatal chan error
}

func newLogger(log zerolog.Logger) *logger {
	return &logger{log: log.With().Str("from", "nats-server").Logger(), fatal: make(chan error, 1)}
}

func (l *logger) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
		l.Errorf(format, v...)
	}
}

func (l *logger) Warnf(format string, v ...any) {
	// The advice to hash the password is for a server's configuration file, and this one has none.
	if !strings.HasPrefix(format, "Plaintext passwords") {
		l.log.Warn().Msgf(format, v...)
	}
}

func (l *logger) Errorf(format string, v ...any)  { l.log.Error().Msgf(format, v...) }
func (l *logger) Noticef(format string, v ...any) { l.log.Debug().Msgf(format, v...) }

// Debugf and Tracef drop their lines, which may hold credentials.
func (*logger) Debugf(string, ...any) {}
func (*logger) Tracef(string, ...any) {}
