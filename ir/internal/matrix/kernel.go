package matrix

// The vector kernel fills tiles of this size, from factors of at most tileBits bits and a sign.
const tileRows, tileColumns, tileBits = 4, 8, 31

// Shape is that of a product: Rows by Inner, times Inner by Columns.
type Shape struct{ Rows, Inner, Columns int }

// tiled reports whether the vector kernel has work in a product of this shape.
func (s Shape) tiled() bool { return hasTiles && s.Rows >= tileRows && s.Columns >= tileColumns }

// multiply sets out to a times b, modulo 2^64. If the shape is tiled, the factors have at most tileBits bits.
func (s Shape) multiply(out, a, b []int64) {
	if !s.tiled() {
		s.multiplyPlain(out, a, b)
		return
	}
	// A last tile that would reach over the edge is moved back, and computes some entries again.
	for j := 0; j < s.Columns; j += tileColumns {
		column := min(j, s.Columns-tileColumns)
		for i := 0; i < s.Rows; i += tileRows {
			row := min(i, s.Rows-tileRows)
			multiplyTile(&out[row*s.Columns+column], &a[row*s.Inner], &b[column], s.Inner, s.Columns)
		}
	}
}

func (s Shape) multiplyPlain(out, a, b []int64) {
	for i := range s.Rows {
		left, sums := a[i*s.Inner:][:s.Inner], out[i*s.Columns:][:s.Columns]
		j := 0
		for ; j+4 <= s.Columns; j += 4 {
			sums[j], sums[j+1], sums[j+2], sums[j+3] = fourDots(left, b[j:], s.Columns)
		}
		for ; j < s.Columns; j++ {
			sums[j] = dot(left, b[j:], s.Columns)
		}
	}
}

func fourDots(row, b []int64, stride int) (s0, s1, s2, s3 int64) {
	at := 0
	for _, x := range row {
		y := b[at : at+4 : at+4]
		s0 += x * y[0]
		s1 += x * y[1]
		s2 += x * y[2]
		s3 += x * y[3]
		at += stride
	}
	return s0, s1, s2, s3
}

func dot(row, b []int64, stride int) (sum int64) {
	for k, x := range row {
		sum += x * b[k*stride]
	}
	return sum
}
