package gnark

import (
	"bytes"
	"math"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	updates "github.com/consensys/gnark-crypto/ecc/bn254/mpcsetup"
	"github.com/consensys/gnark/backend/groth16/bn254/mpcsetup"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
)

// phase2 gives gnark's state a layout that trusts no length.
type phase2 struct{ mpcsetup.Phase2 }

func (p *phase2) describe(c *codec.Codec) {
	g1, g2 := &p.Parameters.G1, &p.Parameters.G2
	list := func(points *[]bn254.G1Affine) {
		n := len(*points)
		c.Int(&n, math.MaxInt32)
		c.G1s(points, n)
	}
	c.G1(&g1.Delta)
	c.G2(&g2.Delta)
	list(&g1.Z)
	list(&g1.PKK)
	describeUpdate(c, &p.Delta)
	c.Blob(&p.Challenge)
	committed := len(p.Sigmas) > 0
	if c.Bool(&committed); !committed {
		return
	}
	if c.Reading() {
		p.Sigmas, g1.SigmaCKK, g2.Sigma = make([]updates.UpdateProof, 1), make([][]bn254.G1Affine, 1), make([]bn254.G2Affine, 1)
	}
	list(&g1.SigmaCKK[0])
	c.G2(&g2.Sigma[0])
	describeUpdate(c, &p.Sigmas[0])
}

// describeUpdate goes through gnark's own encoding, two compressed points, as the fields are private.
func describeUpdate(c *codec.Codec, u *updates.UpdateProof) {
	var encoded bytes.Buffer
	_, _ = u.WriteTo(&encoded) // a buffer never fails
	if c.Fixed(encoded.Bytes()); c.Reading() && c.OK() {
		if _, err := u.ReadFrom(&encoded); err != nil {
			c.Failf("a contribution's proof is not two points")
		}
	}
}

func (t *turn) describe(c *codec.Codec) {
	c.String(&t.name)
	codec.List(c, &t.states, func(p *phase2) { p.describe(c) })
}

func (c *Ceremony) describeHeader(w *codec.Codec) {
	w.Header("ceremony", formatVersion)
	w.Fixed(c.ptau[:])
	codec.List(w, &c.digests, func(d *[32]byte) { w.Fixed(d[:]) })
}

func (c *Ceremony) describe(w *codec.Codec) {
	c.describeHeader(w)
	codec.List(w, &c.turns, func(t *turn) {
		if t.describe(w); len(t.states) != len(c.digests) || len(t.name) > maxNameBytes {
			w.Failf("a turn does not fit the ceremony")
		}
	})
	if len(c.turns) == 0 || len(c.digests) == 0 {
		w.Failf("the ceremony has no starting point")
	}
}

// Bytes encodes the transcript.
func (c *Ceremony) Bytes() []byte { return codec.Encode(c.describe) }

// ParseCeremony checks the encoding alone; [Ceremony.Finish] checks the content.
func ParseCeremony(data []byte) (*Ceremony, error) {
	c := new(Ceremony)
	if err := codec.Decode(data, c.describe); err != nil {
		return nil, verdict.Refuse(err)
	}
	return c, nil
}
