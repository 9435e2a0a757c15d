// Package place finds where a read lies on a panel of long sequences, its loci.
//
// A locus is the long pattern of Barton, Liu and Pissis. It is cut into fragments, and those of all loci are searched for at once:
//
//	seeds.go    each fragment in the read grows into an anchor, the longest exact match around it
//	copies.go   a fragment that thousands of loci share leads only to those that share most with the read
//	chain.go    anchors that follow each other in the read and in a locus form a chain
//	align.go    the best chains are filled in and extended, which gives each a path
//	path.go     the qualities give a path its score and its identity
//	compete.go  paths over one stretch of the read compete, and the winner is its placement
//
// Unlike the motif filters, the seeds can miss: a read needs an exact match of [Index.Guarantee] bases to be sure of an anchor.
// All arithmetic is on integers, so a placement depends on nothing but the read and the loci.
package place
