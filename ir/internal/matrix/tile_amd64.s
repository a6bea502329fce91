//go:build !purego

#include "textflag.h"

// ROW adds one entry of a, times the eight entries of b in Y8 and Y9, to a row of the tile.
#define ROW(entry, left, right) \
	VPBROADCASTQ entry, Y10;    \
	VPMULDQ      Y8, Y10, Y11;  \
	VPMULDQ      Y9, Y10, Y12;  \
	VPADDQ       Y11, left, left; \
	VPADDQ       Y12, right, right

#define STORE(left, right) \
	VMOVDQU left, (DI);    \
	VMOVDQU right, 32(DI); \
	ADDQ    DX, DI

// func multiplyTile(out, a, b *int64, inner, columns int)
TEXT ·multiplyTile(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ inner+24(FP), CX
	MOVQ columns+32(FP), DX
	SHLQ $3, DX             // bytes in a row of b or out
	LEAQ (CX*8), R8         // bytes in a row of a
	LEAQ (R8)(R8*2), R9     // and in three

	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7

next:
	VMOVDQU (BX), Y8
	VMOVDQU 32(BX), Y9
	ROW((SI), Y0, Y1)
	ROW((SI)(R8*1), Y2, Y3)
	ROW((SI)(R8*2), Y4, Y5)
	ROW((SI)(R9*1), Y6, Y7)
	ADDQ $8, SI
	ADDQ DX, BX
	DECQ CX
	JNZ  next

	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	VZEROUPPER
	RET
