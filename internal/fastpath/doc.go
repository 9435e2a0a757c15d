// Package fastpath keeps the processor busy in hot loops: it fetches memory ahead, scans text by words, and lends out small chores.
package fastpath
