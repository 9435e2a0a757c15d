//go:build !purego

#include "textflag.h"

// The twin of the AVX2 kernel, written by hand since avo has no arm64.
// func spanVector(columns *[32]byte, b []byte) int
TEXT ·spanVector(SB), NOSPLIT, $0-40
	MOVD  columns+0(FP), R0
	MOVD  b_base+8(FP), R1
	MOVD  b_len+16(FP), R2
	VLD1  (R0), [V0.B16, V1.B16]
	MOVD  $0x8040201008040201, R3
	VDUP  R3, V2.D2               // the bit for each high nibble
	VMOVI $15, V3.B16
	VMOVI $16, V4.B16
	VEOR  V5.B16, V5.B16, V5.B16
	SUB   $16, R2, R4             // where the last load starts
	MOVD  ZR, R5

loop:
	ADD    R5, R1, R6
	VLD1   (R6), [V6.B16]
	VUSHR  $3, V6.B16, V7.B16
	VAND   V4.B16, V7.B16, V7.B16
	VAND   V3.B16, V6.B16, V8.B16
	VORR   V7.B16, V8.B16, V8.B16
	VTBL   V8.B16, [V0.B16, V1.B16], V8.B16
	VUSHR  $4, V6.B16, V7.B16
	VTBL   V7.B16, [V2.B16], V7.B16
	VAND   V7.B16, V8.B16, V8.B16
	VCMEQ  V5.B16, V8.B16, V8.B16
	VMOV   V8.D[0], R7
	VMOV   V8.D[1], R8
	CBNZ   R7, found
	CBNZ   R8, foundHigh
	CMP    R4, R5
	BEQ    all
	ADD    $16, R5
	CMP    R4, R5
	CSEL   LT, R5, R4, R5
	B      loop

foundHigh:
	ADD  $8, R5
	MOVD R8, R7

found:
	RBIT R7, R7
	CLZ  R7, R7
	ADD  R7>>3, R5, R2

all:
	MOVD R2, ret+32(FP)
	RET
