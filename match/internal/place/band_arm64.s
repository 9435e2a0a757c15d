//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Eight lanes take two registers.
//
//	V0-V1    best scores of the even sum      V2-V3    of the odd sum
//	V4-V5    deleting                         V6-V7    inserting
//	V8-V11   ceilings                         V12-V13  a neighbour's best scores, moved over by a lane
//	V14-V15  letters                          V16-V25  bases, matches, mismatches, extras and losts
//	V26      unreachable    V27  open    V28  gapStep    V29  N    V30-V31  scratch

// CELLS moves four lanes on. Deleting and inserting come in as those of the neighbours, and letter is lost.
#define CELLS(own, left, above, deleting, inserting, ceiling, letter, base, match, mismatch, extra, lost) \
	VCMEQ V29.S4, letter.S4, V30.S4           \
	VAND  mismatch.B16, V30.B16, V30.B16      \
	VEOR  mismatch.B16, V30.B16, V30.B16      \
	VCMEQ base.S4, letter.S4, letter.S4       \
	VBIT  letter.B16, match.B16, V30.B16      \
	VADD  V30.S4, own.S4, own.S4              \
	VSUB  V28.S4, deleting.S4, deleting.S4    \
	VSUB  V27.S4, left.S4, V30.S4             \
	VUMAX V30.S4, deleting.S4, deleting.S4    \
	VSUB  V28.S4, inserting.S4, inserting.S4  \
	VSUB  V27.S4, above.S4, V31.S4            \
	VUMAX V31.S4, inserting.S4, inserting.S4  \
	VSUB  lost.S4, left.S4, V30.S4            \
	VSUB  extra.S4, above.S4, V31.S4          \
	VUMAX V30.S4, own.S4, own.S4              \
	VUMAX V31.S4, own.S4, own.S4              \
	VUMAX deleting.S4, inserting.S4, V30.S4   \
	VUMAX V30.S4, own.S4, own.S4              \
	VUMIN ceiling.S4, own.S4, own.S4

// func fillNEON(scores, bases, letters, edges *int32, pitch, rounds int, open int32)
TEXT ·fillNEON(SB), NOSPLIT, $0-52
	MOVD scores+0(FP), R0
	MOVD bases+8(FP), R1
	MOVD letters+16(FP), R2
	MOVD edges+24(FP), R3
	MOVD pitch+32(FP), R4
	MOVD rounds+40(FP), R5
	MOVW open+48(FP), R6
	LSL  $2, R4
	VDUP R6, V27.S4
	MOVD $const_unreachable, R6
	VDUP R6, V26.S4
	MOVD $const_gapStep, R6
	VDUP R6, V28.S4
	MOVD $'N', R6
	VDUP R6, V29.S4
	VLD1 (R3), [V0.S4, V1.S4]
	ADD  $edges_ceilings, R3
	VLD1 (R3), [V8.S4, V9.S4]
	ADD  $(4*const_mostLanes), R3
	VLD1 (R3), [V10.S4, V11.S4]
	VMOV V26.B16, V2.B16
	VMOV V26.B16, V3.B16
	VMOV V26.B16, V4.B16
	VMOV V26.B16, V5.B16
	VMOV V26.B16, V6.B16
	VMOV V26.B16, V7.B16

round:
	MOVD   R1, R6
	VLD1.P (R6)(R4), [V16.S4, V17.S4]
	VLD1.P (R6)(R4), [V18.S4, V19.S4]
	VLD1.P (R6)(R4), [V20.S4, V21.S4]
	VLD1.P (R6)(R4), [V22.S4, V23.S4]
	VLD1   (R6), [V24.S4, V25.S4]

	// For an even sum, the left neighbour is in the lane before.
	VLD1 (R2), [V14.S4, V15.S4]
	VEXT $12, V3.B16, V2.B16, V13.B16
	VEXT $12, V2.B16, V26.B16, V12.B16
	VEXT $12, V5.B16, V4.B16, V5.B16
	VEXT $12, V4.B16, V26.B16, V4.B16
	CELLS(V0, V12, V2, V4, V6, V8, V14, V16, V18, V20, V22, V24)
	CELLS(V1, V13, V3, V5, V7, V9, V15, V17, V19, V21, V23, V25)

	// For an odd sum, the neighbour above is in the lane after.
	ADD  $4, R2
	VLD1 (R2), [V14.S4, V15.S4]
	VEXT $4, V1.B16, V0.B16, V12.B16
	VEXT $4, V26.B16, V1.B16, V13.B16
	VEXT $4, V7.B16, V6.B16, V6.B16
	VEXT $4, V26.B16, V7.B16, V7.B16
	CELLS(V2, V0, V12, V4, V6, V10, V14, V16, V18, V20, V22, V24)
	CELLS(V3, V1, V13, V5, V7, V11, V15, V17, V19, V21, V23, V25)

	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	SUB    $4, R1
	SUBS   $1, R5
	BNE    round
	RET
