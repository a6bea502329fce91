package ir

// walk is a layout as blocks of rows and columns: its two innermost loops, and where each block starts.
type walk struct {
	starts        []int
	rows, columns Dim
}

func newWalk(l Layout) walk {
	dims := []Dim{{Size: 1}, {Size: 1}}
	for _, d := range l.Dims {
		last := &dims[len(dims)-1]
		switch {
		case d.Size == 1:
		case last.Size > 1 && last.Stride == d.Size*d.Stride:
			*last = Dim{Size: last.Size * d.Size, Stride: d.Stride}
		default:
			dims = append(dims, d)
		}
	}
	outer := len(dims) - 2
	starts := Layout{Offset: l.Offset, Dims: dims[:outer]}.Positions()
	return walk{starts: starts, rows: dims[outer], columns: dims[outer+1]}
}

// gather evaluates a View.
func gather[T int64 | Element](w *walk, out, a []T) {
	n, stride := w.columns.Size, w.columns.Stride
	for _, start := range w.starts {
		row := 0
		if w.rows.Stride == 1 && stride > 1 {
			for ; row+4 <= w.rows.Size; row += 4 {
				transposeFour(out[:4*n], a[start+row:], stride)
				out = out[4*n:]
			}
		}
		for ; row < w.rows.Size; row++ {
			gatherRow(out[:n], a[start+row*w.rows.Stride:], stride)
			out = out[n:]
		}
	}
}

func gatherRow[T int64 | Element](out, a []T, stride int) {
	switch stride {
	case 0:
		fill(out, a[0])
	case 1:
		copy(out, a)
	default:
		for i := range out {
			out[i] = a[i*stride]
		}
	}
}

// transposeFour reads four neighbouring columns at once, which share their cache lines.
func transposeFour[T int64 | Element](out, a []T, stride int) {
	n := len(out) / 4
	r0, r1, r2, r3 := out[:n], out[n:][:n], out[2*n:][:n], out[3*n:][:n]
	at := 0
	for i := range r0 {
		four := a[at : at+4 : at+4]
		r0[i], r1[i], r2[i], r3[i] = four[0], four[1], four[2], four[3]
		at += stride
	}
}

func fill[T int64 | Element](out []T, v T) {
	out[0] = v
	for done := 1; done < len(out); done *= 2 {
		copy(out[done:], out[:done])
	}
}

// eachRow gives the number of the first visit, and the first position, of every row.
func (w *walk) eachRow(visit func(first, position int)) {
	first := 0
	for _, start := range w.starts {
		for row := range w.rows.Size {
			visit(first, start+row*w.rows.Stride)
			first += w.columns.Size
		}
	}
}

// scatter evaluates a Fold.
func (w *walk) scatter(out, a []int64) {
	if w.transposes(len(out)) {
		// Nothing is summed, and reading out of order is faster than writing so.
		n := w.columns.Size
		gather(&walk{starts: w.starts, rows: Dim{Size: n, Stride: 1}, columns: Dim{Size: w.rows.Size, Stride: n}}, out, a)
		return
	}
	clear(out)
	stride := w.columns.Stride
	w.eachRow(func(first, position int) {
		for _, v := range a[first:][:w.columns.Size] {
			out[position] += v
			position += stride
		}
	})
}

// transposes reports whether the walk visits a whole matrix of that length, column by column.
func (w *walk) transposes(length int) bool {
	whole := len(w.starts) == 1 && w.rows.Size*w.columns.Size == length
	return whole && w.rows.Stride == 1 && w.columns.Stride == w.rows.Size
}

func (w *walk) scatterWide(out, a []Element) {
	clear(out)
	w.eachRow(func(first, position int) {
		for i := range w.columns.Size {
			sum := &out[position+i*w.columns.Stride]
			sum.Add(sum, &a[first+i])
		}
	})
}

// place copies a matrix of that many rows into out, from a column on. It returns the next free column.
func place[T int64 | Element](out, a []T, rows, column int) int {
	width, n := len(out)/rows, len(a)/rows
	for row := range rows {
		copy(out[row*width+column:], a[row*n:][:n])
	}
	return column + n
}
