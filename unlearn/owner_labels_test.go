package unlearn

import (
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

func (p *project) wantLabels(owner int, relabelling string, wrong ...int) {
	p.Helper()
	s := testkit.Must(p.check(owner, nil))
	var rows []int
	for _, c := range s.Mislabelled {
		rows = append(rows, c.Row)
	}
	if s.Relabelling != relabelling || !slices.Equal(rows, wrong) {
		p.Errorf("owner %d: the relabelling is %q with %+v, want %q with rows %v", owner, s.Relabelling, s.Mislabelled, relabelling, wrong)
	}
}

func sheJudgesTheLabelsThatSheWanted(t *testing.T, start starter) {
	const halfApplied, retracted, signedDuring, retractedInTime = 0, 1, 2, 3
	p := start(t, basicSpec, 5, 2, 2, 2)
	// None of them sees a receipt that the round breaks.
	p.sign(halfApplied, p.flip(halfApplied, 1))
	testkit.Must(p.trainer.Accept(p.sign(halfApplied, p.flip(halfApplied, 5))))
	p.bendAccepted(halfApplied, func(a *accepted) { a.Blocks = a.Blocks[:1] })
	for _, owner := range []int{retracted, signedDuring, retractedInTime} {
		p.ask(owner, p.flip(owner, 1))
	}
	p.sign(retracted, p.flip(retracted, 1))
	p.wantLabels(retracted, "pending")
	late := p.sign(signedDuring, p.flip(signedDuring, 2))
	p.ask(retractedInTime, p.flip(retractedInTime, 1))
	p.round()
	p.wantLabels(halfApplied, "declined", 5)
	p.wantLabels(retracted, "declined", 1)
	p.wantLabels(signedDuring, "declined", 2)
	p.wantLabels(retractedInTime, "done")

	// Her wish outlives a later request for something else, until she asks again or settles.
	if answer := testkit.Must(p.trainer.Accept(late)); answer.Declined != "it was signed for round 1" {
		t.Errorf("got %+v", answer)
	}
	p.ask(halfApplied, "forget: [{rows: [2]}]")
	p.wantLabels(halfApplied, "declined", 5)
	p.ask(retracted, p.flip(retracted, 1))
	p.wantLabels(retracted, "done")
}
