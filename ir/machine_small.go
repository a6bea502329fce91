package ir

import "slices"

// bound is a magnitude of the result. If it is at most smallBits, the operands are small too, and arithmetic
// modulo 2^64 gives the exact result. Operands are measured only when what is known of them is not enough.
func (s *step) bound() int {
	for _, a := range s.args {
		if !a.isSmall() {
			return unbounded
		}
	}
	if bound := min(s.proven, s.reach()); bound <= smallBits {
		return bound
	}
	for _, a := range s.args {
		a.measure()
	}
	return s.reach()
}

// reach bounds the result's magnitude by the operands'.
func (s *step) reach() int {
	largest := 0
	for _, a := range s.args {
		largest = max(largest, a.magnitude)
	}
	switch op := s.op; op.Kind {
	case Const, Lookup:
		return s.table.measure()
	case Add, Sub, Carry, Gap:
		return largest + 1
	case Mul:
		return s.args[0].magnitude + s.args[1].magnitude + 1
	case Select, View, Concat:
		return largest
	case Fold:
		return largest + s.growth
	case Slice, Divide:
		if op.Kind == Slice && op.Width > 0 {
			return op.Width
		}
		return max(s.args[0].magnitude-op.Shift, 0)
	case IsZero:
		return 1
	}
	return unbounded
}

func (s *step) evaluateSmall(out []int64) {
	arg := func(i int) []int64 { return s.args[i].small }
	switch op := s.op; op.Kind {
	case Const:
		fill(out, s.table.small[0])
		copy(out, s.table.small)
	case Add, Carry:
		addSmall(out, arg(0), arg(1))
	case Sub:
		subSmall(out, arg(0), arg(1))
	case Mul:
		mulSmall(out, arg(0), arg(1))
	case Select:
		selectSmall(out, arg(0), arg(1), arg(2))
	case View:
		gather(&s.walk, out, arg(0))
	case Fold:
		s.walk.scatter(out, arg(0))
	case Concat:
		column := 0
		for _, a := range s.args {
			column = place(out, a.small, op.Rows, column)
		}
	case Slice:
		sliceSmall(out, arg(0), op.Shift, op.Width)
	case Divide:
		sliceSmall(out, arg(0), op.Shift, 0)
		divideSmall(out, arg(1))
	case IsZero:
		isZeroSmall(out, arg(0))
	case Gap:
		gapSmall(out, arg(0), op.Rows)
	case Lookup:
		clear(out)
		for _, a := range slices.Backward(s.args) {
			for i, bit := range a.small[:len(out)] {
				out[i] = 2*out[i] + bit
			}
		}
		for i, index := range out {
			out[i] = s.table.small[index]
		}
	}
}

func addSmall(out, a, b []int64) {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = a[i] + b[i]
	}
}

func subSmall(out, a, b []int64) {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = a[i] - b[i]
	}
}

func mulSmall(out, a, b []int64) {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = a[i] * b[i]
	}
}

func selectSmall(out, bit, a, b []int64) {
	bit, a, b = bit[:len(out)], a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = b[i] ^ (a[i]^b[i])&-bit[i]
	}
}

func sliceSmall(out, a []int64, shift, width int) {
	mask := int64(-1)
	if width > 0 {
		mask = 1<<width - 1
	}
	down := uint(min(shift, 63)) & 63
	for i, v := range a[:len(out)] {
		out[i] = v >> down & mask
	}
}

// divideSmall divides in place by positive numbers, rounding down.
func divideSmall(out, divisors []int64) {
	// Below this, a float64 quotient is never rounded to an integer that it is not. It is several times faster.
	const exact = 1 << 52
	for i, d := range divisors[:len(out)] {
		n := out[i]
		var q int64
		if -exact < n && n < exact && d < exact {
			q = int64(float64(n) / float64(d))
		} else {
			q = n / d
		}
		out[i] = q + (n-q*d)>>63
	}
}

func isZeroSmall(out, a []int64) {
	for i, v := range a[:len(out)] {
		out[i] = 1 + (v|-v)>>63
	}
}

func gapSmall(out, a []int64, rows int) {
	n := len(out) / rows
	for start := 0; start < len(out); start += n {
		row := a[start:][:n]
		top := slices.Max(row)
		for i, v := range row {
			out[start+i] = top - v
		}
	}
}
