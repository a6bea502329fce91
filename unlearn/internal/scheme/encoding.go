package scheme

import (
	"encoding/binary"
	"math"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
)

// DescribeValues stores numbers in [-1, 1] as multiples of 2^-31, which every column's are.
func DescribeValues(c *codec.Codec, values *[]float64) {
	codec.List(c, values, func(v *float64) {
		b := binary.BigEndian.AppendUint64(nil, uint64(int64(math.Ldexp(*v+1, 31))))[3:]
		c.Fixed(b)
		if c.Reading() {
			*v = math.Ldexp(float64(binary.BigEndian.Uint64(append([]byte{0, 0, 0}, b...))), -31) - 1
		}
	})
}

// DescribeMasks stores a list of bits, which may be empty, for each of the spec's rules.
func DescribeMasks(c *codec.Codec, l *models.Learner, masks *map[string][]bool) {
	for _, rule := range l.Rules() {
		bits := (*masks)[rule.Name]
		codec.List(c, &bits, c.Bool)
		if !c.Reading() || len(bits) == 0 {
			continue
		}
		if len(bits) != rule.Bits {
			c.Failf("a %s mask does not fit the spec", rule.Name)
		}
		if *masks == nil {
			*masks = map[string][]bool{}
		}
		(*masks)[rule.Name] = bits
	}
}

// DescribeRows stores rows without their ids.
func DescribeRows(c *codec.Codec, l *models.Learner, rows *[]models.Row) {
	inputs, outputs := l.Spec().Inputs(), l.Spec().Outputs()
	codec.List(c, rows, func(r *models.Row) {
		c.Bool(&r.Absent)
		DescribeValues(c, &r.Features)
		DescribeValues(c, &r.Labels)
		DescribeMasks(c, l, &r.Masks)
		if len(r.Features) != inputs || len(r.Labels) != outputs {
			c.Failf("a row does not fit the spec")
		}
	})
}
