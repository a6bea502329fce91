package frontend

import "github.com/zkuc/zkuc/ir"

// windows views images [n, height, width, channels] as [n, y, x, dy, dx, channels].
func (t Tensor) windows(height, width, stride int) Tensor {
	if len(t.shape) != 4 || stride < 1 || height < 1 || width < 1 || height > t.shape[1] || width > t.shape[2] {
		return t.b.fail("images [n, height, width, channels] of shape %v have no %dx%d windows with stride %d", t.shape, height, width, stride)
	}
	d := dims(t.shape)
	return t.view(ir.Layout{Dims: []ir.Dim{
		d[0],
		{Size: (t.shape[1]-height)/stride + 1, Stride: stride * d[1].Stride},
		{Size: (t.shape[2]-width)/stride + 1, Stride: stride * d[2].Stride},
		{Size: height, Stride: d[1].Stride},
		{Size: width, Stride: d[2].Stride},
		d[3],
	}})
}

// Conv2D slides kernels [filters, height, width, channels] over images [n, height, width,
// channels], without padding, and returns [n, height, width, filters].
func (t Tensor) Conv2D(kernels Tensor, stride int) Tensor {
	if len(kernels.shape) != 4 || len(t.shape) != 4 || kernels.shape[3] != t.shape[3] {
		return t.b.fail("kernels [filters, height, width, channels] of shape %s do not fit images of shape %s",
			kernels.described(), t.described())
	}
	w := t.windows(kernels.shape[1], kernels.shape[2], stride)
	if !t.b.usable(w, kernels) {
		return Tensor{}
	}
	filters := kernels.shape[0]
	out := w.Reshape(size(w.shape[:3]), -1).MatMul(kernels.Reshape(filters, -1).T())
	return out.Reshape(w.shape[0], w.shape[1], w.shape[2], filters)
}

// AvgPool averages squares of that side in images [n, height, width, channels]. Rows and columns
// that fill no square are dropped.
func (t Tensor) AvgPool(side int) Tensor {
	w := t.windows(side, side, side)
	if !t.b.usable(w) {
		return Tensor{}
	}
	sums := w.Reshape(w.shape[0], w.shape[1], w.shape[2], side*side, w.shape[5]).Sum(3)
	return sums.Reshape(w.shape[0], w.shape[1], w.shape[2], w.shape[5]).Times(1 / float64(side*side))
}
