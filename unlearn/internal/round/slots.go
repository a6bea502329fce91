package round

import (
	"fmt"

	"github.com/zkuc/zkuc/models"
)

// Slot is a commitment. Two jobs that share a slot have the same public signal there, so a chain
// of proofs cannot be broken.
type Slot int

// Slots holds a job's commitments. Its circuit says which of them it has.
type Slots struct {
	// Before and After are what the job changes: a block's state, the weights, or a gradient sum.
	Before, After Slot
	// Batch, Weights, Sum and Page are only read.
	Batch, Weights, Sum, Page Slot
	// Pad and WatchPad hide the job's results in the row link and in the watch list.
	Pad, WatchPad Slot
}

// part names a commitment in a circuit, and is the start of the names of its inputs.
type part string

const (
	beforePart   part = "before"
	afterPart    part = "after"
	batchPart    part = "batch"
	weightsPart  part = "weights"
	sumPart      part = "sum"
	pagePart     part = "page"
	padPart      part = "pad"
	watchPadPart part = "watch_pad"
)

func (p part) commitment() string { return string(p) + "_commitment" }
func (p part) blinder() string    { return string(p) + "_blinder" }

// list names the i-th list of numbers under the commitment, and rows its i-th batch of rows.
func (p part) list(i int) string { return fmt.Sprintf("%s_%d", p, i) }
func (p part) rows(i int) string { return fmt.Sprintf("%s%d_", p, i+1) }

func (s Slots) of(p part) Slot {
	switch p {
	case beforePart:
		return s.Before
	case afterPart:
		return s.After
	case batchPart:
		return s.Batch
	case weightsPart:
		return s.Weights
	case sumPart:
		return s.Sum
	case pagePart:
		return s.Page
	case padPart:
		return s.Pad
	}
	return s.WatchPad
}

// commitments names a circuit's first outputs. Its results follow them, and then its public inputs.
func commitments(s *models.Spec, circuit string) []part {
	switch circuit {
	case Apply:
		if detects(s) {
			return []part{beforePart, afterPart, padPart, watchPadPart}
		}
		return []part{beforePart, afterPart, padPart}
	case Train:
		return []part{batchPart, beforePart, afterPart, padPart}
	case Accumulate:
		return []part{batchPart, weightsPart, beforePart, afterPart, padPart}
	case Update:
		return []part{sumPart, beforePart, afterPart}
	case Share:
		return []part{sumPart, padPart}
	case Page:
		return []part{pagePart, padPart}
	}
	return []part{batchPart, weightsPart, pagePart}
}

// slotsOf lists a job's slots in the order of its public signals.
func (p *Plan) slotsOf(job *Job) (slots []Slot) {
	for _, name := range commitments(p.Spec, job.Circuit) {
		slots = append(slots, job.Slots.of(name))
	}
	return slots
}
