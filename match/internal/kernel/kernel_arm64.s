//go:build !purego

// The NEON kernels. They are written by hand, since the generator speaks only x86.
// Each follows its portable twin.

#include "textflag.h"

// The Go assembler has no saturating byte arithmetic. These set Vd to Vn + Vm and Vn - Vm.
#define UQADD(m, n, d) WORD $(0x6E200C00 | (m)<<16 | (n)<<5 | (d))
#define UQSUB(m, n, d) WORD $(0x6E202C00 | (m)<<16 | (n)<<5 | (d))

// func planesNEON(planes []byte, stride int, letters, qualities []byte, pricing, caps *byte, count int)
TEXT ·planesNEON(SB), NOSPLIT, $0-104
	MOVD   planes_base+0(FP), R0
	MOVD   stride+24(FP), R1
	MOVD   letters_base+32(FP), R2
	MOVD   letters_len+40(FP), R3
	MOVD   qualities_base+56(FP), R4
	MOVD   pricing+80(FP), R5
	MOVD   caps+88(FP), R6
	MOVD   count+96(FP), R7
	VLD1.P 48(R5), [V16.B16, V17.B16, V18.B16] // Match, MissLow, MissHigh
	VLD1   (R5), [V19.B16, V20.B16]            // Sets
	VMOVI  $0x5f, V21.B16
	VMOVI  $0x40, V22.B16
	VMOVI  $33, V23.B16
	VMOVI  $15, V24.B16

vector:
	// V0 is the set called. A gap falls outside the table, which gives 0.
	VLD1.P 16(R2), [V0.B16]
	VAND   V21.B16, V0.B16, V0.B16
	VSUB   V22.B16, V0.B16, V0.B16
	VTBL   V0.B16, [V19.B16, V20.B16], V0.B16

	// V2 is the cost of a right call, and V3 of a wrong one.
	VLD1.P 16(R4), [V1.B16]
	UQSUB(23, 1, 1)
	VUMIN  V24.B16, V1.B16, V2.B16
	VTBL   V2.B16, [V16.B16], V2.B16
	VAND   V24.B16, V1.B16, V3.B16
	VTBL   V3.B16, [V17.B16], V3.B16
	VUSHR  $4, V1.B16, V4.B16
	VTBL   V4.B16, [V18.B16], V4.B16
	UQADD(4, 3, 3)
	MOVD   R0, R8
	MOVD   R6, R9
	MOVD   R7, R10

plane:
	VLD1.P 16(R9), [V5.B16]
	VTBL   V0.B16, [V5.B16], V5.B16
	VUMIN  V3.B16, V5.B16, V5.B16
	VUMAX  V2.B16, V5.B16, V5.B16
	VST1   [V5.B16], (R8)
	ADD    R1, R8
	SUBS   $1, R10
	BNE    plane
	ADD    $16, R0
	SUBS   $16, R3
	BNE    vector
	RET

#define FILL(a, b, c, d) \
	VDUP R5, a.B16; VDUP R5, b.B16; VDUP R5, c.B16; VDUP R5, d.B16

#define LOAD VLD1.P 64(R11), [V16.B16, V17.B16, V18.B16, V19.B16]

#define LOOKUP(v) VTBL v.B16, [V24.B16, V25.B16, V26.B16, V27.B16], v.B16

#define LOAD_AND_LOOKUP LOAD; LOOKUP(V16); LOOKUP(V17); LOOKUP(V18); LOOKUP(V19)

#define ACCUMULATE(a, b, c, d) UQADD(16, a, a); UQADD(17, b, b); UQADD(18, c, c); UQADD(19, d, d)

#define AND4(a, b, c, d, into) \
	VAND a.B16, b.B16, into.B16; VAND c.B16, into.B16, into.B16; VAND d.B16, into.B16, into.B16

// func sumNEON(data []byte, count int, offsets []uint32, lead int, bias byte, totals *[Group]byte, tables []byte) int
//
// V0 to V15 hold a group's totals. R8 is the group, R9 the term, and R10 the term before which to look.
TEXT ·sumNEON(SB), NOSPLIT, $0-112
	MOVD  data_base+0(FP), R0
	MOVD  count+24(FP), R1
	MOVD  offsets_base+32(FP), R2
	MOVD  offsets_len+40(FP), R3
	MOVD  lead+56(FP), R4
	MOVBU bias+64(FP), R5
	MOVD  totals+72(FP), R6
	MOVD  tables_base+80(FP), R7
	MOVD  $0, R8

group:
	FILL(V0, V1, V2, V3)
	FILL(V4, V5, V6, V7)
	FILL(V8, V9, V10, V11)
	FILL(V12, V13, V14, V15)
	MOVD $0, R9
	MOVD R4, R10

term:
	MOVWU (R2)(R9<<2), R11
	ADD   R0, R11
	ADD   R8, R11
	CBNZ  R7, table
	LOAD; ACCUMULATE(0, 1, 2, 3)
	LOAD; ACCUMULATE(4, 5, 6, 7)
	LOAD; ACCUMULATE(8, 9, 10, 11)
	LOAD; ACCUMULATE(12, 13, 14, 15)
	B     added

table:
	ADD  R9<<6, R7, R12
	VLD1 (R12), [V24.B16, V25.B16, V26.B16, V27.B16]
	LOAD_AND_LOOKUP; ACCUMULATE(0, 1, 2, 3)
	LOAD_AND_LOOKUP; ACCUMULATE(4, 5, 6, 7)
	LOAD_AND_LOOKUP; ACCUMULATE(8, 9, 10, 11)
	LOAD_AND_LOOKUP; ACCUMULATE(12, 13, 14, 15)

added:
	ADD  $1, R9
	CMP  R10, R9
	BLT  term
	AND4(V0, V1, V2, V3, V16)
	AND4(V4, V5, V6, V7, V17)
	AND4(V8, V9, V10, V11, V18)
	AND4(V12, V13, V14, V15, V19)
	AND4(V16, V17, V18, V19, V20)
	VMOV V20.D[0], R11
	VMOV V20.D[1], R12
	AND  R12, R11
	CMN  $1, R11
	BEQ  dead
	ADD  $2, R10
	CMP  R3, R10
	CSEL GT, R3, R10, R10
	CMP  R3, R9
	BLT  term

	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R6)
	VST1.P [V4.B16, V5.B16, V6.B16, V7.B16], 64(R6)
	VST1.P [V8.B16, V9.B16, V10.B16, V11.B16], 64(R6)
	VST1   [V12.B16, V13.B16, V14.B16, V15.B16], (R6)
	B      done

dead:
	ADD $256, R8
	CMP R1, R8
	BLT group

done:
	MOVD R8, ret+104(FP)
	RET

// CELL updates a cell from the one above it. V10 holds its cost by a match, and V12 the cost
// of a gap. Vectors are given by number for UQADD, and by name for the rest.
#define CELL(Vup, cell, Vcell) \
	VUMIN Vup.B16, Vcell.B16, Vcell.B16; \
	UQADD(12, cell, cell); \
	VUMIN V10.B16, Vcell.B16, Vcell.B16

// MATCH sets V10 to a cell of the step before, plus the cost in a plane.
#define MATCH(plane, cell) FMOVQ.P 64(plane), F10; UQADD(10, cell, 10)

// INNER also prepares the match of the letter below, before the cell is overwritten.
#define INNER(Vup, cell, Vcell, plane) \
	FMOVQ.P 64(plane), F13; \
	UQADD(13, cell, 13); \
	CELL(Vup, cell, Vcell); \
	VMOV  V13.B16, V10.B16

// func alignStripNEON(out, in *byte, size int, gap *byte, matches *[Strip]*byte) bool
//
// V0 to V7 hold the strip's cells, V8 the cell above them, and V9 what is dead in every output.
TEXT ·alignStripNEON(SB), NOSPLIT, $0-41
	MOVD out+0(FP), R0
	MOVD in+8(FP), R1
	MOVD size+16(FP), R2
	MOVD gap+24(FP), R4
	MOVD matches+32(FP), R5
	LDP  0(R5), (R8, R9)
	LDP  16(R5), (R10, R11)
	LDP  32(R5), (R12, R13)
	LDP  48(R5), (R14, R15)
	ADD  $64, R4, R7
	MOVD $255, R5
	FILL(V0, V1, V2, V3)
	FILL(V4, V5, V6, V7)
	VDUP R5, V8.B16
	VDUP R5, V9.B16
	MOVD $0, R6

step:
	FMOVQ.P 64(R4), F12
	FMOVQ.P 64(R7), F13
	VUMIN V13.B16, V12.B16, V12.B16
	MATCH(R8, 8)
	FMOVQ.P 64(R1), F8
	INNER(V8, 0, V0, R9)
	INNER(V0, 1, V1, R10)
	INNER(V1, 2, V2, R11)
	INNER(V2, 3, V3, R12)
	INNER(V3, 4, V4, R13)
	INNER(V4, 5, V5, R14)
	INNER(V5, 6, V6, R15)
	CELL(V6, 7, V7)
	FMOVQ.P F7, 64(R0)
	VAND  V7.B16, V9.B16, V9.B16
	ADD   $64, R6
	CMP   R2, R6
	BLT   step

	VMOV V9.D[0], R11
	VMOV V9.D[1], R12
	AND  R12, R11
	CMN  $1, R11
	CSET NE, R11
	MOVB R11, ret+40(FP)
	RET
