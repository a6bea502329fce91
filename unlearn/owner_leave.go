package unlearn

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/models"
)

// dropAll gives every row the mask that drops it. A pending relabelling goes: it would change nothing,
// and an old backup could not sign it.
func dropAll(spec *models.Spec, rows []models.Row) error {
	var rule string
	var bits int
	switch {
	case slices.Contains(spec.Masks, models.SampleMask):
		rule, bits = models.SampleMask, 1
	case slices.Contains(spec.Masks, models.FeatureMask): // a row without any feature is dropped
		rule, bits = models.FeatureMask, len(spec.Features)
	default:
		return fmt.Errorf("no row can leave this project, since spec %q has neither a sample nor a feature mask; "+
			"ask the trainer to end it, and to start one with such a mask", spec.Name)
	}
	for i := range rows {
		rows[i].Masks = withForgetting(map[string][]bool{rule: make([]bool, bits)}, rows[i].Masks)
	}
	return nil
}

// offeredRows counts the rows that she has added, and that the trainer can still admit.
func (s *ownerState) offeredRows() (n int) {
	for _, offer := range s.Offered {
		n += offer.Enrolment.Rows()
	}
	return n
}
