package frontend

// Weighted multiplies each row's loss by its weight, which is taken as given. The weights have
// the shape [rows, 1], or that of the outputs to weigh each one apart. [L2] terms stay as they are.
func (l Loss) Weighted(weights Tensor) Loss {
	var out Loss
	for _, term := range l.terms {
		if !term.shared {
			term.slope = term.slope.Mul(weights.alongRows(term.slope))
		}
		out.terms = append(out.terms, term)
	}
	return out
}

// alongRows shapes one number for each row so that it broadcasts over the rest of that row in u.
func (t Tensor) alongRows(u Tensor) Tensor {
	if len(t.shape) != 2 || t.shape[1] != 1 || len(u.shape) == 0 {
		return t
	}
	shape := []int{t.shape[0]}
	for range u.shape[1:] {
		shape = append(shape, 1)
	}
	return t.Reshape(shape...)
}
