// Package match finds motifs in chunks of weighted text.
//
// A text gives each position i a probability π_i(c) for each letter, and a motif gives each
// of its positions j a weight w_j(c). The motif hits at i when
//
//	∏_j Σ_c w_j(c) · π_{i+j}(c)  ≥  1/z
//
// or, for a matrix searched by p-value, when its expected log-odds score is rare enough.
// Filters propose candidates and may over-match but never miss. Exact float64 arithmetic decides
// each hit, so the result does not depend on the engine, the processor or the size of the chunks.
//
// [Compile] a panel once and share the [Matcher]. The package does no I/O; package
// connectors runs a Matcher over files and streams.
package match
