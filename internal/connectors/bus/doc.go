// Package bus carries reads and hits over NATS.
//
// [Conn.Publish] feeds chunks to a work queue, any number of [Conn.Work] calls search
// them, and [Conn.FollowHits] reads the hits back. Three rules store each hit once:
//
//   - A chunk's id depends only on its file and its place in it. Where a file was cut is
//     written down before the chunk is sent, and later runs cut in the same places.
//   - A chunk's hits are stored in parts. Each part goes in an atomic batch with its
//     [Marker], on a subject that the server lets be written only once.
//   - A chunk is acknowledged only after its last part is stored.
//
// So every step may be repeated, and whatever fails is simply tried again.
package bus
