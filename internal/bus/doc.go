// Package bus keeps motifwatch's streams on a NATS connection, and retries what fails there.
// Each package below it has one job on top of that:
//
//   - dial connects, and embedded runs a server.
//   - publish feeds chunks to the reads stream.
//   - worker searches them, and commit stores their hits.
//   - follow reads hits, receipts and alerts back.
//
// Every step may be repeated, so whatever fails is simply tried again. See docs/design-bus.md for why.
package bus
