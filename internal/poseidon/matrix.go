package poseidon

import "github.com/zkuc/zkuc/internal/field"

type matrix [][]field.Element

func newMatrix(n int) matrix {
	m := make(matrix, n)
	for i := range m {
		m[i] = make([]field.Element, n)
	}
	return m
}

func identity(n int) matrix {
	m := newMatrix(n)
	for i := range m {
		m[i][i].SetOne()
	}
	return m
}

func dot(a, b []field.Element) (sum field.Element) {
	var term field.Element
	for i := range a {
		sum.Add(&sum, term.Mul(&a[i], &b[i]))
	}
	return sum
}

func (m matrix) apply(v []field.Element) []field.Element {
	out := make([]field.Element, len(m))
	for i := range m {
		out[i] = dot(m[i], v)
	}
	return out
}

func (m matrix) transpose() matrix {
	t := newMatrix(len(m))
	for i := range m {
		for j := range m {
			t[j][i] = m[i][j]
		}
	}
	return t
}

func (m matrix) times(other matrix) matrix {
	columns := other.transpose()
	out := make(matrix, len(m))
	for i := range m {
		out[i] = columns.apply(m[i])
	}
	return out
}

func (m matrix) power(n int) matrix {
	out := identity(len(m))
	for ; n > 0; n, m = n/2, m.times(m) {
		if n%2 == 1 {
			out = out.times(m)
		}
	}
	return out
}

// inverse needs no pivoting, since every minor of a Cauchy matrix is invertible.
func (m matrix) inverse() matrix {
	work, out := m.times(identity(len(m))), identity(len(m))
	for i := range work {
		var scale, term field.Element
		scale.Inverse(&work[i][i])
		for j := range work {
			work[i][j].Mul(&work[i][j], &scale)
			out[i][j].Mul(&out[i][j], &scale)
		}
		for r := range work {
			if r == i {
				continue
			}
			factor := work[r][i]
			for j := range work {
				work[r][j].Sub(&work[r][j], term.Mul(&factor, &work[i][j]))
				out[r][j].Sub(&out[r][j], term.Mul(&factor, &out[i][j]))
			}
		}
	}
	return out
}
