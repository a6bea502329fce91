package unlearn

import (
	"maps"
	"slices"

	"github.com/zkuc/zkuc/models"
)

// wantedLabel is the label that she last asked for in a row, counted from 0. A request holds only
// the bits to flip, which say nothing once another request has been applied.
type wantedLabel struct {
	Row  int
	Bits []bool
}

func labelBits(row models.Row) []bool {
	bits := make([]bool, len(row.Labels))
	for i, v := range row.Labels {
		bits[i] = v == 1
	}
	return bits
}

func labelValues(bits []bool) []float64 {
	values := make([]float64, len(bits))
	for i, on := range bits {
		if on {
			values[i] = 1
		}
	}
	return values
}

// xor takes missing flips for none.
func xor(bits, flips []bool) []bool {
	out := slices.Clone(bits)
	for i := range min(len(out), len(flips)) {
		out[i] = out[i] != flips[i]
	}
	return out
}

// maskedLabel is a row's label under its class mask.
func maskedLabel(row models.Row) []bool { return xor(labelBits(row), row.Masks[models.ClassMask]) }

// wantedAfter returns what she wants once she signs these masks. It speaks for the rows that they
// relabel, even to the label that they have, and for those whose pending relabelling they drop.
func (s *ownerState) wantedAfter(rows []models.Row) (wanted []wantedLabel) {
	byRow := map[int][]bool{}
	for _, w := range s.Wanted {
		byRow[w.Row] = w.Bits
	}
	for i, before := range s.pendingRows() {
		if rows[i].Masks[models.ClassMask] != nil || before.Masks[models.ClassMask] != nil {
			byRow[i] = xor(labelBits(before), rows[i].Masks[models.ClassMask])
		}
	}
	for _, row := range slices.Sorted(maps.Keys(byRow)) {
		wanted = append(wanted, wantedLabel{Row: row, Bits: byRow[row]})
	}
	return wanted
}

// inferWanted migrates a state of version 1, which knew only the last round that relabelled any block.
func (s *ownerState) inferWanted(relabelled int) {
	s.Wanted = nil
	if len(s.Requests) == 0 {
		return
	}
	last, first := s.Requests[len(s.Requests)-1], 0
	for block, state := range s.States {
		for i, row := range state.Rows {
			named := slices.ContainsFunc(s.Requests, func(r signedRequest) bool { return r.Round == last.Round && r.flips(block, i) != nil })
			switch {
			case named && relabelled == last.Round:
				s.Wanted = append(s.Wanted, wantedLabel{Row: first + i, Bits: labelBits(row)})
			case named:
				s.Wanted = append(s.Wanted, wantedLabel{Row: first + i, Bits: xor(labelBits(row), last.flips(block, i))})
			}
		}
		first += len(state.Rows)
	}
}

// flips returns the request's class mask for one row of a block, or nil.
func (r *request) flips(block, row int) []bool {
	if b := r.part(block); b != nil && row < len(b.Full.Masks) {
		return b.Full.Masks[row][models.ClassMask]
	}
	return nil
}

// judgeLabels compares the labels that she wanted with those that her rows have, or will have
// after the next round. Which request a round applied does not matter.
func (s *ownerState) judgeLabels(spec *models.Spec) (relabelling string, mislabelled []Change) {
	rows := s.pendingRows()
	mislabelled = []Change{}
	for _, w := range s.Wanted {
		if row := rows[w.Row]; !row.Absent && !drops(row.Masks) && !slices.Equal(maskedLabel(row), w.Bits) {
			mislabelled = append(mislabelled, Change{Row: w.Row + 1, ID: row.ID, From: spec.DescribeOutputs(row.Labels), To: spec.DescribeOutputs(labelValues(w.Bits))})
		}
	}
	// One that she has retracted can be applied too, until its round has passed.
	open := slices.ContainsFunc(s.Requests, func(r signedRequest) bool { return r.Round > s.Rounds && r.relabels() })
	switch {
	case open:
		return "pending", mislabelled
	case len(mislabelled) > 0:
		return "declined", mislabelled
	case len(s.Wanted) > 0:
		return "done", mislabelled
	}
	return "", mislabelled
}

func (s *ownerState) hasMislabelled(spec *models.Spec) bool {
	_, mislabelled := s.judgeLabels(spec)
	return len(mislabelled) > 0
}

// canBeRelabelled reports whether she has signed flips in a block that the next round can apply.
func (s *ownerState) canBeRelabelled(block int) bool {
	return slices.ContainsFunc(s.Requests, func(r signedRequest) bool {
		b := r.part(block)
		return r.Round > s.Rounds && b != nil && b.Full.HasFlips()
	})
}
