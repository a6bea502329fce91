//go:build !purego

#include "textflag.h"

// A register holds one limb of eight elements, and five registers a block.
#define BLOCK 320

// These hold constants throughout a function.
#define MASK Z25
#define P0 Z26
#define P1 Z27
#define P2 Z28
#define P3 Z29
#define P4 Z30
#define NEG_INVERSE Z31

#define LOAD_MASK \
	MOVQ         $0xfffffffffffff, AX \
	VPBROADCASTQ AX, MASK

#define LOAD_FIELD(f) \
	VPBROADCASTQ 0(f), P0           \
	VPBROADCASTQ 8(f), P1           \
	VPBROADCASTQ 16(f), P2          \
	VPBROADCASTQ 24(f), P3          \
	VPBROADCASTQ 32(f), P4          \
	VPBROADCASTQ 40(f), NEG_INVERSE \
	LOAD_MASK

#define LOAD(from, a0, a1, a2, a3, a4) \
	VMOVDQU64 0(from), a0   \
	VMOVDQU64 64(from), a1  \
	VMOVDQU64 128(from), a2 \
	VMOVDQU64 192(from), a3 \
	VMOVDQU64 256(from), a4

#define STORE(a0, a1, a2, a3, a4, to) \
	VMOVDQU64 a0, 0(to)   \
	VMOVDQU64 a1, 64(to)  \
	VMOVDQU64 a2, 128(to) \
	VMOVDQU64 a3, 192(to) \
	VMOVDQU64 a4, 256(to)

// Moves all but the low 52 bits of a signed limb into the next.
#define CARRY_ONE(low, high) \
	VPSRAQ $52, low, Z21  \
	VPADDQ Z21, high, high \
	VPANDQ MASK, low, low

// Afterwards the top limb has the number's sign.
#define CARRY(a0, a1, a2, a3, a4) \
	CARRY_ONE(a0, a1) \
	CARRY_ONE(a1, a2) \
	CARRY_ONE(a2, a3) \
	CARRY_ONE(a3, a4)

// Takes a number in [0, 2p) with any signed limbs, and leaves it modulo p in Z16 to Z20.
#define REDUCE(a0, a1, a2, a3, a4) \
	VPSUBQ    P0, a0, Z16          \
	VPSUBQ    P1, a1, Z17          \
	VPSUBQ    P2, a2, Z18          \
	VPSUBQ    P3, a3, Z19          \
	VPSUBQ    P4, a4, Z20          \
	CARRY(a0, a1, a2, a3, a4)      \
	CARRY(Z16, Z17, Z18, Z19, Z20) \
	VPMOVQ2M  Z20, K1              \
	VMOVDQA64 a0, K1, Z16          \
	VMOVDQA64 a1, K1, Z17          \
	VMOVDQA64 a2, K1, Z18          \
	VMOVDQA64 a3, K1, Z19          \
	VMOVDQA64 a4, K1, Z20

// t += a * m, for a limb m. The multiplier reads only the low 52 bits of its operands.
#define MUL_ADD(m, a0, a1, a2, a3, a4, t0, t1, t2, t3, t4, t5) \
	VPMADD52LUQ m, a0, t0 \
	VPMADD52HUQ m, a0, t1 \
	VPMADD52LUQ m, a1, t1 \
	VPMADD52HUQ m, a1, t2 \
	VPMADD52LUQ m, a2, t2 \
	VPMADD52HUQ m, a2, t3 \
	VPMADD52LUQ m, a3, t3 \
	VPMADD52HUQ m, a3, t4 \
	VPMADD52LUQ m, a4, t4 \
	VPMADD52HUQ m, a4, t5

// One round of Montgomery's product with x in Z0 to Z4: (t1...t5) = ((t0...t4) + x*y + m*p) / 2^52.
// Five rounds put at most 21 terms of 52 bits into a limb, so none overflows.
#define ROUND(y, t0, t1, t2, t3, t4, t5) \
	VPXORQ      t5, t5, t5                                  \
	MUL_ADD(y, Z0, Z1, Z2, Z3, Z4, t0, t1, t2, t3, t4, t5)  \
	VPXORQ      Z22, Z22, Z22                               \
	VPMADD52LUQ NEG_INVERSE, t0, Z22                        \
	MUL_ADD(Z22, P0, P1, P2, P3, P4, t0, t1, t2, t3, t4, t5) \
	VPSRLQ      $52, t0, t0                                 \
	VPADDQ      t0, t1, t1

// to = low >> right | high << left
#define JOIN(low, right, high, left, to) \
	VPSRLQ $right, low, Z21 \
	VPSLLQ $left, high, to  \
	VPORQ  Z21, to, to

// Ends a loop over z, x and y, whose result is in Z16 to Z20.
#define NEXT \
	STORE(Z16, Z17, Z18, Z19, Z20, DI) \
	ADDQ $BLOCK, DI                    \
	ADDQ $BLOCK, SI                    \
	ADDQ $BLOCK, DX                    \
	DECQ CX

// The rounds divide by 2^260, and Montgomery's form needs 2^256, so y is first multiplied by 16.
// The result is below 16p*p/2^260 + p, which is below 2p.
TEXT ·mul(SB), NOSPLIT, $0-80
	MOVQ  f+0(FP), BX
	MOVQ  z_base+8(FP), DI
	MOVQ  z_len+16(FP), CX
	MOVQ  x_base+32(FP), SI
	MOVQ  y_base+56(FP), DX
	LOAD_FIELD(BX)
	TESTQ CX, CX
	JZ    done

loop:
	LOAD(SI, Z0, Z1, Z2, Z3, Z4)
	LOAD(DX, Z5, Z6, Z7, Z8, Z9)
	JOIN(Z8, 48, Z9, 4, Z9)
	JOIN(Z7, 48, Z8, 4, Z8)
	JOIN(Z6, 48, Z7, 4, Z7)
	JOIN(Z5, 48, Z6, 4, Z6)
	VPSLLQ $4, Z5, Z5
	VPXORQ Z10, Z10, Z10
	VPXORQ Z11, Z11, Z11
	VPXORQ Z12, Z12, Z12
	VPXORQ Z13, Z13, Z13
	VPXORQ Z14, Z14, Z14
	ROUND(Z5, Z10, Z11, Z12, Z13, Z14, Z15)
	ROUND(Z6, Z11, Z12, Z13, Z14, Z15, Z10)
	ROUND(Z7, Z12, Z13, Z14, Z15, Z10, Z11)
	ROUND(Z8, Z13, Z14, Z15, Z10, Z11, Z12)
	ROUND(Z9, Z14, Z15, Z10, Z11, Z12, Z13)
	REDUCE(Z15, Z10, Z11, Z12, Z13)
	NEXT
	JNZ loop

done:
	VZEROUPPER
	RET

TEXT ·add(SB), NOSPLIT, $0-80
	MOVQ  f+0(FP), BX
	MOVQ  z_base+8(FP), DI
	MOVQ  z_len+16(FP), CX
	MOVQ  x_base+32(FP), SI
	MOVQ  y_base+56(FP), DX
	LOAD_FIELD(BX)
	TESTQ CX, CX
	JZ    done

loop:
	LOAD(SI, Z0, Z1, Z2, Z3, Z4)
	VPADDQ 0(DX), Z0, Z0
	VPADDQ 64(DX), Z1, Z1
	VPADDQ 128(DX), Z2, Z2
	VPADDQ 192(DX), Z3, Z3
	VPADDQ 256(DX), Z4, Z4
	REDUCE(Z0, Z1, Z2, Z3, Z4)
	NEXT
	JNZ    loop

done:
	VZEROUPPER
	RET

// Takes a number in (-p, p) in Z16 to Z20, and adds p where it is negative.
#define LIFT \
	CARRY(Z16, Z17, Z18, Z19, Z20) \
	VPMOVQ2M Z20, K1               \
	VPADDQ   P0, Z16, K1, Z16      \
	VPADDQ   P1, Z17, K1, Z17      \
	VPADDQ   P2, Z18, K1, Z18      \
	VPADDQ   P3, Z19, K1, Z19      \
	VPADDQ   P4, Z20, K1, Z20      \
	CARRY(Z16, Z17, Z18, Z19, Z20)

TEXT ·sub(SB), NOSPLIT, $0-80
	MOVQ  f+0(FP), BX
	MOVQ  z_base+8(FP), DI
	MOVQ  z_len+16(FP), CX
	MOVQ  x_base+32(FP), SI
	MOVQ  y_base+56(FP), DX
	LOAD_FIELD(BX)
	TESTQ CX, CX
	JZ    done

loop:
	LOAD(SI, Z16, Z17, Z18, Z19, Z20)
	VPSUBQ 0(DX), Z16, Z16
	VPSUBQ 64(DX), Z17, Z17
	VPSUBQ 128(DX), Z18, Z18
	VPSUBQ 192(DX), Z19, Z19
	VPSUBQ 256(DX), Z20, Z20
	LIFT
	NEXT
	JNZ    loop

done:
	VZEROUPPER
	RET

TEXT ·negate(SB), NOSPLIT, $0-56
	MOVQ   f+0(FP), BX
	MOVQ   z_base+8(FP), DI
	MOVQ   z_len+16(FP), CX
	MOVQ   which_base+32(FP), SI
	LOAD_FIELD(BX)
	VPXORQ Z0, Z0, Z0
	TESTQ  CX, CX
	JZ     done

loop:
	CMPB   (SI), $0
	JEQ    next
	KMOVB  (SI), K2
	LOAD(DI, Z16, Z17, Z18, Z19, Z20)
	VPSUBQ Z16, Z0, K2, Z16
	VPSUBQ Z17, Z0, K2, Z17
	VPSUBQ Z18, Z0, K2, Z18
	VPSUBQ Z19, Z0, K2, Z19
	VPSUBQ Z20, Z0, K2, Z20
	LIFT
	STORE(Z16, Z17, Z18, Z19, Z20, DI)

next:
	ADDQ $BLOCK, DI
	INCQ SI
	DECQ CX
	JNZ  loop

done:
	VZEROUPPER
	RET

#define INTERLEAVE(a, b, even, odd) \
	VPUNPCKLQDQ b, a, even \
	VPUNPCKHQDQ b, a, odd

// Of the 128-bit quarters of a and then b, it parts the even from the odd.
#define QUARTERS(a, b, even, odd) \
	VSHUFI64X2 $0x88, b, a, even \
	VSHUFI64X2 $0xdd, b, a, odd

// Word j of Z(i) becomes word i of Z(8+j).
#define TRANSPOSE \
	INTERLEAVE(Z0, Z1, Z8, Z9)   \
	INTERLEAVE(Z2, Z3, Z10, Z11) \
	INTERLEAVE(Z4, Z5, Z12, Z13) \
	INTERLEAVE(Z6, Z7, Z14, Z15) \
	QUARTERS(Z8, Z10, Z0, Z1)    \
	QUARTERS(Z12, Z14, Z2, Z3)   \
	QUARTERS(Z9, Z11, Z4, Z5)    \
	QUARTERS(Z13, Z15, Z6, Z7)   \
	QUARTERS(Z0, Z2, Z8, Z12)    \
	QUARTERS(Z1, Z3, Z10, Z14)   \
	QUARTERS(Z4, Z6, Z9, Z13)    \
	QUARTERS(Z5, Z7, Z11, Z15)

#define WORDS_TO_BLOCK(w0, w1, w2, w3, to) \
	JOIN(w0, 52, w1, 12, Z17) \
	JOIN(w1, 40, w2, 24, Z18) \
	JOIN(w2, 28, w3, 36, Z19) \
	VPANDQ MASK, w0, Z16      \
	VPANDQ MASK, Z17, Z17     \
	VPANDQ MASK, Z18, Z18     \
	VPANDQ MASK, Z19, Z19     \
	VPSRLQ $16, w3, Z20       \
	STORE(Z16, Z17, Z18, Z19, Z20, to)

#define BLOCK_TO_WORDS(from, w0, w1, w2, w3) \
	LOAD(from, Z16, Z17, Z18, Z19, Z20) \
	JOIN(Z16, 0, Z17, 52, w0)           \
	JOIN(Z17, 12, Z18, 40, w1)          \
	JOIN(Z18, 24, Z19, 28, w2)          \
	JOIN(Z19, 36, Z20, 16, w3)

#define FETCH(offset, to) \
	MOVQ      offset(SI), AX \
	VMOVDQU64 (AX), to

TEXT ·gather(SB), NOSPLIT, $0-72
	MOVQ  first_base+0(FP), DI
	MOVQ  first_len+8(FP), CX
	MOVQ  second_base+24(FP), DX
	MOVQ  from_base+48(FP), SI
	LOAD_MASK
	TESTQ CX, CX
	JZ    done

loop:
	FETCH(0, Z0)
	FETCH(8, Z1)
	FETCH(16, Z2)
	FETCH(24, Z3)
	FETCH(32, Z4)
	FETCH(40, Z5)
	FETCH(48, Z6)
	FETCH(56, Z7)
	TRANSPOSE
	WORDS_TO_BLOCK(Z8, Z9, Z10, Z11, DI)
	WORDS_TO_BLOCK(Z12, Z13, Z14, Z15, DX)
	ADDQ $BLOCK, DI
	ADDQ $BLOCK, DX
	ADDQ $64, SI
	DECQ CX
	JNZ  loop

done:
	VZEROUPPER
	RET

#define PUT(from) \
	VMOVDQU64 from, (DI) \
	ADDQ      BX, DI

// The caller has seen that there is a block.
TEXT ·scatter(SB), NOSPLIT, $0-80
	MOVQ to_base+0(FP), DI
	MOVQ stride+24(FP), BX
	MOVQ first_base+32(FP), SI
	MOVQ first_len+40(FP), CX
	MOVQ second_base+56(FP), DX
	SHLQ $6, BX

loop:
	BLOCK_TO_WORDS(SI, Z0, Z1, Z2, Z3)
	BLOCK_TO_WORDS(DX, Z4, Z5, Z6, Z7)
	TRANSPOSE
	PUT(Z8)
	PUT(Z9)
	PUT(Z10)
	PUT(Z11)
	PUT(Z12)
	PUT(Z13)
	PUT(Z14)
	PUT(Z15)
	ADDQ $BLOCK, SI
	ADDQ $BLOCK, DX
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET
