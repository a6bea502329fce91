package msm

import (
	"slices"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
)

// ref names a point: an index above two flags.
type ref int32

const (
	negated  ref = 1
	computed ref = 2 // in the adder's results, not in the source
	refShift     = 2
)

// chunkSize is how many points are summed at a time, so that the work stays in cache.
const chunkSize = 2048

// workspace holds one worker's buffers.
type workspace struct {
	adder
	keys, ends             []int32
	refs, sorted           []ref
	lengths                []int32
	buckets, rows, columns []fp.Element
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// window sorts the bases into buckets by their digit. Bucket d then has to be multiplied by d.
// Laid out as a grid of 2^(width/2) columns, that needs only the grid's row and column sums.
func (w *workspace) window(p points, terms []term, window, width int) (rows, columns points) {
	w.keys, w.refs = w.keys[:0], w.refs[:0]
	for i := range terms {
		t := &terms[i]
		if int(t.bits) < window*width {
			continue
		}
		if d := t.digit(window, width); d > 0 {
			w.keys, w.refs = append(w.keys, int32(d)), append(w.refs, t.base)
		} else if d < 0 {
			w.keys, w.refs = append(w.keys, int32(-d)), append(w.refs, t.base^negated)
		}
	}
	count, shift := 1<<(width-1)+1, width/2
	buckets := w.sumByKey(p, count, &w.buckets)
	fold := func(groups int, out *[]fp.Element, key func(bucket int) int) points {
		w.keys, w.refs = w.keys[:0], w.refs[:0]
		for b := range count {
			if key(b) > 0 && !buckets.isInfinity(b) {
				w.keys, w.refs = append(w.keys, int32(key(b))), append(w.refs, ref(b)<<refShift)
			}
		}
		return w.sumByKey(buckets, groups, out)
	}
	rows = fold((count-1)>>shift+1, &w.rows, func(b int) int { return b >> shift })
	return rows, fold(1<<shift, &w.columns, func(b int) int { return b & (1<<shift - 1) })
}

// sumByKey adds up the points in refs that have the same key.
func (w *workspace) sumByKey(source points, groups int, buffer *[]fp.Element) points {
	w.lengths, w.ends = resize(w.lengths, groups), resize(w.ends, groups)
	clear(w.lengths)
	for _, key := range w.keys {
		w.lengths[key]++
	}
	start := int32(0)
	for g, n := range w.lengths {
		w.ends[g], start = start, start+n
	}
	w.sorted = resize(w.sorted, len(w.refs))
	for i, key := range w.keys {
		w.sorted[w.ends[key]] = w.refs[i]
		w.ends[key]++
	}
	*buffer = resize(*buffer, 2*source.degree*groups)
	clear(*buffer)
	out := points{source.degree, *buffer}
	for first, from := 0, int32(0); first < groups; {
		last := first
		for last < groups-1 && w.ends[last]-from < chunkSize {
			last++
		}
		refs, lengths := w.sorted[from:w.ends[last]], w.lengths[first:last+1]
		w.reduce(source, refs, lengths)
		for g, n := range lengths {
			if n == 1 {
				w.read(out.at(first+g), refs[0])
				refs = refs[1:]
			}
		}
		first, from = last+1, w.ends[last]
	}
	return out
}
