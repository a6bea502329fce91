//go:build !purego

#include "textflag.h"

// LIMB adds one limb of the row's weight, times the four values in Y8, to that limb's sums.
#define LIMB(offset, sums) \
	VPBROADCASTD offset(BX), Y10; \
	VPMULUDQ     Y8, Y10, Y10;    \
	VPADDQ       Y10, sums, sums

// func sumTile(sums *tileSums, seen *[tile]uint64, rows **int64, weights *fr.Element, n, column int, lift int64)
TEXT ·sumTile(SB), NOSPLIT, $0-56
	MOVQ rows+16(FP), SI
	MOVQ weights+24(FP), BX
	MOVQ n+32(FP), CX
	MOVQ column+40(FP), DX

	VPBROADCASTQ lift+48(FP), Y11

	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7
	VPXOR Y9, Y9, Y9

next:
	MOVQ       (SI), AX
	VPADDQ     (AX)(DX*8), Y11, Y8
	PREFETCHT0 64(AX)(DX*8)
	VPOR       Y8, Y9, Y9
	LIMB(0, Y0)
	LIMB(4, Y1)
	LIMB(8, Y2)
	LIMB(12, Y3)
	LIMB(16, Y4)
	LIMB(20, Y5)
	LIMB(24, Y6)
	LIMB(28, Y7)
	ADDQ $8, SI
	ADDQ $32, BX
	DECQ CX
	JNZ  next

	MOVQ    sums+0(FP), DI
	VMOVDQU Y0, 0(DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, 64(DI)
	VMOVDQU Y3, 96(DI)
	VMOVDQU Y4, 128(DI)
	VMOVDQU Y5, 160(DI)
	VMOVDQU Y6, 192(DI)
	VMOVDQU Y7, 224(DI)
	MOVQ    seen+8(FP), DI
	VMOVDQU Y9, (DI)
	VZEROUPPER
	RET
