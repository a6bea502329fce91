package keyless

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

const seedBytes = 32

// A state's secret is the seed of its rows' blinders. Until the block's first round, which puts them
// on the ledger, the rows' commitments follow it.

// Seed is that of a state's blinders.
func Seed(s scheme.State) []byte { return s.Secret[:min(len(s.Secret), seedBytes)] }

// FirstRows returns the commitments of a block that no round has used.
func FirstRows(s scheme.State) (points []Point) {
	for point := range slices.Chunk(s.Secret[len(Seed(s)):], len(Point{})) {
		points = append(points, Point{})
		copy(points[len(points)-1][:], point)
	}
	return points
}

// StateOf is the commitment of a block with these rows' commitments.
func StateOf(rows []Point) field.Element { return digest("zkuc/block-state/1", rows) }

// CommitRow takes a row's integers.
func CommitRow(cells []int64, blinder field.Element) Point {
	return sumcheck.Commit(ir.Vector{Small: cells}, blinder).Commitment.Bytes()
}

// WatchedRows returns a watched block's commitments after so many rounds, or nil if none of those used it.
func (s *Scheme) WatchedRows(id ledger.BlockID, rounds int) []Point {
	if rounds == 0 {
		return nil
	}
	return s.standings[s.Ledger.Rounds[rounds-1]].watched[id]
}

func (s *Scheme) commitRows(seed []byte, rows []models.Row) []Point {
	points := make([]Point, len(rows))
	_ = Each(len(rows), func(i int) error { // it cannot fail
		points[i] = CommitRow(s.EncodeRow(rows[i]).Small, Blinder(seed, i))
		return nil
	})
	return points
}

// Commit returns a hash of the rows' commitments, which the block's first round opens.
func (s *Scheme) Commit(_ scheme.Block, rows []models.Row) (scheme.State, field.Element, error) {
	encoded, err := s.MaskRows(rows)
	if err != nil {
		return scheme.State{}, field.Element{}, err
	}
	seed := scheme.NewSeed()
	state := scheme.State{Secret: seed[:]}
	for _, row := range encoded {
		state.Rows = append(state.Rows, s.DecodeRow(Integers(row)))
	}
	points := s.commitRows(seed[:], state.Rows)
	for _, point := range points {
		state.Secret = append(state.Secret, point[:]...)
	}
	return state, StateOf(points), nil
}

// Check runs the circuits of a first round, and computes every commitment again.
func (s *Scheme) Check(b scheme.Block, state scheme.State) error {
	if len(state.Rows) != b.Rows || len(state.Secret) != seedBytes+b.Rows*len(Point{}) {
		return fmt.Errorf("the rows of block %d are not those that she committed to", b.Number)
	}
	form, err := s.sources[Form]()
	if err != nil {
		return err
	}
	machine := form.NewMachine()
	for _, row := range state.Rows {
		if err := machine.Run(map[string]ir.Vector{ports.Rows: s.EncodeRow(row)}); err != nil {
			return fmt.Errorf("block %d cannot be proved: %w", b.Number, err)
		}
	}
	after, err := s.Masked(state.Rows, scheme.Request{})
	if err != nil {
		return fmt.Errorf("block %d cannot be proved: %w", b.Number, err)
	}
	// A round passes a block without a request on as it is.
	if !slices.EqualFunc(state.Rows, after, func(a, b models.Row) bool { return slices.Equal(s.EncodeRow(a).Small, s.EncodeRow(b).Small) }) {
		return fmt.Errorf("block %d cannot be proved: it keeps a row that has no known cell", b.Number)
	}
	points := s.commitRows(Seed(state), state.Rows)
	if !slices.Equal(points, FirstRows(state)) || StateOf(points) != b.State {
		return fmt.Errorf("the rows of block %d are not those that she committed to", b.Number)
	}
	return nil
}

// Masked runs the apply circuit on a block's rows.
func (s *Scheme) Masked(rows []models.Row, r scheme.Request) (after []models.Row, err error) {
	source, err := s.sources[Apply]()
	if err != nil {
		return nil, err
	}
	if len(r.Masks) > len(rows) {
		return nil, errors.New("has masks for more rows than the block holds")
	}
	machine, bits, width := source.NewMachine(), s.Bits(len(rows), r), s.RowWidth()
	for group := range s.groups(len(rows)) {
		var encoded []ir.Vector
		for _, row := range rows[len(after):min(len(after)+s.GroupRows, len(rows))] {
			encoded = append(encoded, s.EncodeRow(row))
		}
		inputs := map[string]ir.Vector{ports.Rows: Joined(encoded, s.GroupRows*width)}
		for kind := range Kinds {
			if s.Widths[kind] > 0 {
				inputs[kind.Input()] = bits[kind][group]
			}
		}
		if err := machine.Run(inputs); err != nil {
			return nil, err
		}
		next := Integers(Result(source, machine, ir.Publish, ports.NextPrefix+ports.Rows))
		for i := range encoded {
			after = append(after, s.DecodeRow(next[i*width:][:width]))
		}
	}
	return after, nil
}

// DescribeState is the secret, and each row's integers as varints.
func (s *Scheme) DescribeState(c *codec.Codec, state *scheme.State) {
	c.Blob(&state.Secret)
	if c.Reading() {
		state.Secret = slices.Clone(state.Secret) // or it would keep the whole file in memory
	}
	var cells []int64
	codec.List(c, &state.Rows, func(row *models.Row) {
		if !c.Reading() {
			cells = s.EncodeRow(*row).Small
		}
		c.Varints(&cells, s.RowWidth())
		if !c.Reading() {
			return
		}
		if len(cells) != s.RowWidth() {
			c.Failf("a row does not fit the spec")
			return
		}
		*row = s.DecodeRow(cells)
		if !slices.Equal(s.EncodeRow(*row).Small, cells) {
			c.Failf("a row holds values that no table can")
		}
	})
}
