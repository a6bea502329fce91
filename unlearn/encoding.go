package unlearn

import (
	"encoding/binary"
	"math"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/models"
)

const (
	formatVersion = 1
	// MaxMessageBytes limits every file that the roles send each other or keep.
	MaxMessageBytes = 2 << 30
)

func count(c *codec.Codec, n *int) { c.Int(n, math.MaxInt32) }

// describeValues stores numbers in [-1, 1] as multiples of 2^-31, which every column's are.
func describeValues(c *codec.Codec, values *[]float64) {
	codec.List(c, values, func(v *float64) {
		b := binary.BigEndian.AppendUint64(nil, uint64(int64(math.Ldexp(*v+1, 31))))[3:]
		if c.Fixed(b); c.Reading() {
			*v = math.Ldexp(float64(binary.BigEndian.Uint64(append([]byte{0, 0, 0}, b...))), -31) - 1
		}
	})
}

// describeMasks stores a list of bits, which may be empty, for each of the spec's rules.
func describeMasks(c *codec.Codec, m *round.Model, masks *map[string][]bool) {
	for _, rule := range m.Learner.Rules() {
		bits := (*masks)[rule.Name]
		if codec.List(c, &bits, c.Bool); !c.Reading() || len(bits) == 0 {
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

func describeRows(c *codec.Codec, m *round.Model, rows *[]models.Row) {
	inputs, outputs := m.Spec.Inputs(), m.Spec.Outputs()
	codec.List(c, rows, func(r *models.Row) {
		c.Bool(&r.Absent)
		describeValues(c, &r.Features)
		describeValues(c, &r.Labels)
		if describeMasks(c, m, &r.Masks); len(r.Features) != inputs || len(r.Labels) != outputs {
			c.Failf("a row does not fit the spec")
		}
	})
}

func describeState(c *codec.Codec, m *round.Model, s *round.State) {
	c.Fixed(s.Ratchet[:])
	describeRows(c, m, &s.Rows)
}

func describeOpening(c *codec.Codec, m *round.Model, o *round.Opening) {
	describeRows(c, m, &o.Rows)
	codec.List(c, &o.Values, c.Elements)
	c.Element(&o.Blinder)
}

func describeRequest(c *codec.Codec, m *round.Model, r *round.Request) {
	count(c, &r.Round)
	codec.List(c, &r.Masks, func(masks *map[string][]bool) { describeMasks(c, m, masks) })
	c.Fixed(r.Signature[:])
}

// envelope starts a message or a stored file: its kind, and the project that it belongs to.
func envelope(c *codec.Codec, kind string, project [32]byte) {
	c.Header(kind, formatVersion)
	ofProject(c, project)
}

// ofProject follows the header of whatever belongs to one project.
func ofProject(c *codec.Codec, project [32]byte) {
	stored := project
	c.Fixed(stored[:])
	if stored != project {
		c.Failf("it belongs to another project")
	}
}
