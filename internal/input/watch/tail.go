package watch

import (
	"cmp"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

var errRewritten = errors.New("the file was rewritten while it was read")

// A bookmark tells cheaply whether a file still has the bytes that were last read from it.
type bookmark struct {
	offset int64
	sum    uint32
}

const bookmarkSpan = 1024

func bookmarkAt(file io.ReaderAt, offset int64) (bookmark, error) {
	before := make([]byte, min(offset, bookmarkSpan))
	_, err := file.ReadAt(before, offset-int64(len(before)))
	return bookmark{offset, crc32.Checksum(before, castagnoli)}, err
}

func (b bookmark) check(file io.ReaderAt) error {
	now, err := bookmarkAt(file, b.offset)
	if errors.Is(err, io.EOF) || err == nil && now != b {
		return errRewritten
	}
	return err
}

// A lobby bounds the passes that wait at the end of a file, each with a descriptor and buffers.
// A pass keeps its place until it ends, since what it has read may wait long for a slow consumer.
type lobby struct{ waiting atomic.Int32 }

// Files that have been seen to grow have more room than those that only might.
const (
	roomForFresh   = 32
	roomForGrowing = 256
)

func (l *lobby) enter(room int32) bool {
	if l.waiting.Add(1) > room {
		l.leave()
		return false
	}
	return true
}

func (l *lobby) leave() { l.waiting.Add(-1) }

const (
	// freshAge is how recently a file must have changed for its writer to be expected back.
	freshAge = time.Minute
	// A growing file is waited for one more second for each waitBytes that would have to be read again.
	waitBytes = 2 << 20
	maxWait   = 15 * time.Minute
)

// A tail reads a file, and waits a while at its end for more.
type tail struct {
	lobby  *lobby
	settle time.Duration
	// growing is set once the file is known to have changed since it was found.
	growing bool
	// vacate lets another pass start in the place of this one.
	vacate    func()
	woken     chan struct{}
	dismissed chan struct{}
	dismiss   func()

	// mu is held by Read, which may outlive the reader that called it.
	mu       sync.Mutex
	file     *os.File
	stamp    stamp
	bookmark bookmark
	inLobby  bool
}

func newTail(l *lobby, settle time.Duration, growing bool, vacate func()) *tail {
	t := &tail{lobby: l, settle: settle, growing: growing, vacate: vacate, woken: make(chan struct{}, 1), dismissed: make(chan struct{})}
	t.dismiss = sync.OnceFunc(func() { close(t.dismissed) })
	return t
}

// wake makes a waiting tail look at its file again.
func (t *tail) wake() { signal(t.woken) }

func (t *tail) Read(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for more := true; ; more = t.wait() {
		if n, err := t.readNow(b); n > 0 || !errors.Is(err, io.EOF) || !more {
			return n, err
		}
	}
}

func (t *tail) readNow(b []byte) (int, error) {
	info, err := t.file.Stat()
	if err != nil {
		return 0, err
	}
	// Any change but growth leaves the stamp out of date, which leads to another pass.
	if info.Size() > t.stamp.size {
		t.stamp, t.growing = stampOf(info), true
	}
	n, readErr := t.file.ReadAt(b, t.bookmark.offset)
	next, nextErr := bookmarkAt(t.file, t.bookmark.offset+int64(n))
	if err := cmp.Or(t.bookmark.check(t.file), nextErr); err != nil {
		return 0, err
	}
	t.bookmark = next
	if n > 0 {
		return n, nil
	}
	return 0, readErr
}

// wait returns true if the file has changed, or false if it is time to give up.
func (t *tail) wait() bool {
	patience, room := t.settle, int32(roomForFresh)
	if t.growing {
		patience, room = min(t.settle+time.Duration(t.stamp.size/waitBytes)*time.Second, maxWait), roomForGrowing
	} else if time.Since(time.Unix(0, t.stamp.modified)) > freshAge {
		return false
	}
	t.inLobby = t.inLobby || t.lobby.enter(room)
	if !t.inLobby {
		return false
	}
	t.vacate()
	select {
	case <-t.woken:
		return true
	case <-t.dismissed:
	case <-time.After(patience):
	}
	return false
}

// close ends a Read that waits, after which the tail's fields stay as they are.
func (t *tail) close() {
	t.dismiss()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.inLobby {
		t.lobby.leave()
	}
	_ = t.file.Close() // it was only read
}
