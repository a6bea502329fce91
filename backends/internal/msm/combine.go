package msm

import (
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

// productsAtOnce is the size of a batch. A longer sum goes by Pippenger's method.
const productsAtOnce = 512

// Product is a scalar times the point at an index.
type Product struct {
	Point  int
	Scalar fr.Element
}

// Combine returns many short sums of products: a sparse matrix times a list of points. Points of
// G2 must be in the subgroup.
func Combine[P Point](list []P, sums [][]Product) []P {
	out := make([]P, len(sums))
	starts, size := []int{0}, 0
	for i, sum := range sums {
		if size >= productsAtOnce {
			starts, size = append(starts, i), 0
		}
		if len(sum) > productsAtOnce {
			continue
		}
		size += max(len(sum), 1)
	}
	starts = append(starts, len(sums))
	inBatches(len(starts)-1, func(c *combiner, batch int) {
		from, to := starts[batch], starts[batch+1]
		copy(coordinatesOf(out[from:to]).coordinates, c.combine(coordinatesOf(list), sums[from:to]))
	})
	for i, sum := range sums {
		if len(sum) > productsAtOnce {
			out[i] = longSum(list, sum)
		}
	}
	return out
}

// Scale returns each point times its own scalar. Points of G2 must be in the subgroup.
func Scale[P Point](list []P, scalar func(i int) fr.Element) []P {
	products, sums := make([]Product, len(list)), make([][]Product, len(list))
	defer clear(products)
	for i := range products {
		products[i], sums[i] = Product{Point: i, Scalar: scalar(i)}, products[i:i+1]
	}
	return Combine(list, sums)
}

// Dot is Sum in affine form. It uses as many scalars as there are points.
func Dot[P Point](list []P, scalars []fr.Element) (out P) {
	switch p := any(&out).(type) {
	case *bn254.G1Affine:
		sum := NewG1(any(list).([]bn254.G1Affine)).Sum(scalars[:len(list)])
		p.FromJacobian(&sum)
	case *bn254.G2Affine:
		sum := NewG2(any(list).([]bn254.G2Affine)).Sum(scalars[:len(list)])
		p.FromJacobian(&sum)
	}
	return out
}

func longSum[P Point](list []P, sum []Product) P {
	bases, scalars := make([]P, len(sum)), make([]fr.Element, len(sum))
	for i, product := range sum {
		bases[i], scalars[i] = list[product.Point], product.Scalar
	}
	return Dot(bases, scalars)
}

// combiner is Straus's method on a batch of sums in step, so that they share every inversion.
type combiner struct {
	summer
	parts []splitProduct
	// store holds the running sums, and then each product's multiples of its point and of lambda times it.
	store points
}

type splitProduct struct {
	splitScalar
	sum, point int
	first      int // of its multiples, in the store
}

func (p *splitProduct) multiple(half, digit int) int { return p.first + half*p.largest + digit - 1 }

// combine leaves out the long sums.
func (c *combiner) combine(source points, sums [][]Product) []fp.Element {
	places := c.split(source, sums)
	c.tabulate(source)
	running := points{degree: source.degree, coordinates: c.store.coordinates[:2*source.degree*len(sums)]}
	clear(running.coordinates)
	var started []int
	for place := places - 1; place >= 0; place-- {
		started = started[:0]
		for sum := range sums {
			if !running.isInfinity(sum) {
				started = append(started, sum)
				c.include(sum, sum, false)
			}
		}
		c.work.double(running, started, splitWidth)
		for i := range c.parts {
			p := &c.parts[i]
			for half := range p.halves {
				if d := int(p.halves[half][place]); d != 0 {
					c.include(p.sum, p.multiple(half, max(d, -d)), d < 0)
				}
			}
		}
		copy(running.coordinates, c.finish(c.store, len(sums)).coordinates)
	}
	return running.coordinates
}

// split lists the products that count, makes room in the store, and returns the longest one's places.
func (c *combiner) split(source points, sums [][]Product) (places int) {
	c.parts = c.parts[:0]
	stored := len(sums)
	var last fr.Element
	var scalar splitScalar
	for i, sum := range sums {
		if len(sum) > productsAtOnce {
			continue
		}
		for _, product := range sum {
			if product.Scalar.IsZero() || source.isInfinity(product.Point) {
				continue
			}
			if product.Scalar != last {
				last = product.Scalar
				scalar.set(&last)
			}
			c.parts = append(c.parts, splitProduct{splitScalar: scalar, sum: i, point: product.Point, first: stored})
			places, stored = max(places, scalar.places), stored+scalar.largest
			if scalar.long {
				stored += scalar.largest
			}
		}
	}
	size := 2 * source.degree * stored
	c.store = points{degree: source.degree, coordinates: resize(c.store.coordinates, size)}
	return places
}

// tabulate stores as many multiples of each point as its scalar's digits need.
func (c *combiner) tabulate(source points) {
	for i := range c.parts {
		copy(c.store.at(c.parts[i].first), source.at(c.parts[i].point))
	}
	var targets []int
	for digit := 2; digit <= splitMultiples; digit++ {
		targets = targets[:0]
		for i := range c.parts {
			p := &c.parts[i]
			if digit > p.largest {
				continue
			}
			if digit%2 == 0 {
				copy(c.store.at(p.multiple(0, digit)), c.store.at(p.multiple(0, digit/2)))
			} else {
				c.include(len(targets), p.multiple(0, digit-1), false)
				c.include(len(targets), p.multiple(0, 1), false)
			}
			targets = append(targets, p.multiple(0, digit))
		}
		if digit%2 == 0 {
			c.work.double(c.store, targets, 1)
			continue
		}
		sums := c.finish(c.store, len(targets))
		for i, target := range targets {
			copy(c.store.at(target), sums.at(i))
		}
	}
	root := &theCubeRoots().byDegree[source.degree]
	for i := range c.parts {
		p := &c.parts[i]
		for digit := 1; p.long && digit <= p.largest; digit++ {
			image := c.store.at(p.multiple(1, digit))
			copy(image, c.store.at(p.multiple(0, digit)))
			for part := range source.degree {
				image[part].Mul(&image[part], root)
			}
		}
	}
}
