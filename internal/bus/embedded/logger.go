package embedded

import (
	"fmt"
	"log/slog"
	"strings"
)

// A logger passes on the server's warnings and errors. It keeps a fatal one for [Start],
// where the server's own logger would end the process.
type logger struct {
	log   *slog.Logger
	fatal chan error
}

func newLogger(log *slog.Logger) *logger {
	return &logger{log: log.With("from", "nats-server"), fatal: make(chan error, 1)}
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
		l.log.Warn(fmt.Sprintf(format, v...))
	}
}

func (l *logger) Errorf(format string, v ...any)  { l.log.Error(fmt.Sprintf(format, v...)) }
func (l *logger) Noticef(format string, v ...any) { l.log.Debug(fmt.Sprintf(format, v...)) }

// Debugf and Tracef drop their lines, which may hold credentials.
func (*logger) Debugf(string, ...any) {}
func (*logger) Tracef(string, ...any) {}
