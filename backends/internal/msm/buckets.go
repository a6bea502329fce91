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
const chunkSize = 4096

// workspace holds one worker's buffers.
type workspace struct {
	adder
	keys, ends     []int32
	refs, sorted   []ref
	lengths        []int32
	buckets, lines []fp.Element
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// grid lays a window's buckets out in rows of 2^shift. Bucket d has to be multiplied by d, and
// that needs only the sums of the grid's rows and of its columns.
type grid struct{ width, buckets, shift, rows, columns int }

func newGrid(width int) grid {
	g := grid{width: width, buckets: 1<<(width-1) + 1, shift: width / 2}
	g.rows, g.columns = (g.buckets-1)>>g.shift+1, 1<<g.shift
	return g
}

// windows sorts the bases into buckets by their digits in windows [from, to), and returns for
// each window its row sums and then its column sums. Small windows go together, so that every
// inversion is shared by many additions.
func (w *workspace) windows(p points, terms []term, g grid, from, to int) points {
	w.keys, w.refs = w.keys[:0], w.refs[:0]
	add := func(key int, r ref) { w.keys, w.refs = append(w.keys, int32(key)), append(w.refs, r) }
	for i := range terms {
		t := &terms[i]
		for window := from; window < to && window*g.width <= int(t.bits); window++ {
			if d, first := t.digit(window, g.width), (window-from)*g.buckets; d > 0 {
				add(first+d, t.base)
			} else if d < 0 {
				add(first-d, t.base^negated)
			}
		}
	}
	return w.sumGrids(p, g, to-from)
}

// sumGrids adds up the buckets that keys and refs describe, and then each grid's rows and columns.
func (w *workspace) sumGrids(p points, g grid, grids int) points {
	buckets := w.sumByKey(p, grids*g.buckets, &w.buckets)
	w.keys, w.refs = w.keys[:0], w.refs[:0]
	add := func(key int, r ref) { w.keys, w.refs = append(w.keys, int32(key)), append(w.refs, r) }
	for window := range grids {
		for d := range g.buckets {
			at, first := window*g.buckets+d, window*(g.rows+g.columns)
			if buckets.isInfinity(at) {
				continue
			}
			if row := d >> g.shift; row > 0 {
				add(first+row, ref(at)<<refShift)
			}
			if column := d & (g.columns - 1); column > 0 {
				add(first+g.rows+column, ref(at)<<refShift)
			}
		}
	}
	return w.sumByKey(buckets, grids*(g.rows+g.columns), &w.lines)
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
