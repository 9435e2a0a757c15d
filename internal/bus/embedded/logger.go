package embedded

import (
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
)

// A logger passes on the server's warnings and errors. It keeps a fatal one for [Start],
// where the server's own logger would end the process.
type logger struct {
	log   *slog.Logger
	fatal chan error
	// broken says that a write has failed, which the server reports in no other way.
	broken atomic.Bool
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
	// The advice to hash the password is for a server's configuration file, and this
	// one has none. The account's limit is that of [Server.Guard], which says more.
	if line := l.note(format, v); !strings.HasPrefix(line, "Plaintext passwords") && !strings.Contains(line, "limits exceeded") {
		l.log.Warn(line)
	}
}

func (l *logger) Errorf(format string, v ...any) { l.log.Error(l.note(format, v)) }

func (l *logger) Noticef(format string, v ...any) {
	if line := fmt.Sprintf(format, v...); strings.Contains(line, "Slow Consumer Detected") {
		l.log.Warn("cut off a subscriber that was too slow, so it misses hits; tail and JetStream consumers miss none", "notice", line)
	} else {
		l.log.Debug(line)
	}
}

func (l *logger) note(format string, v []any) (line string) {
	line = fmt.Sprintf(format, v...)
	for _, sign := range [...]string{"ritical write error", "will be DISABLED", "no space left on device"} {
		if strings.Contains(line, sign) {
			l.broken.Store(true)
		}
	}
	return line
}

// Debugf and Tracef drop their lines, which may hold credentials.
func (*logger) Debugf(string, ...any) {}
func (*logger) Tracef(string, ...any) {}
