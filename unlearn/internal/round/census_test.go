package round

import (
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func TestTheCensusCountsWhatThePlanHolds(t *testing.T) {
	const detection = "detection: {threshold: 0.01, watch: forever}"
	for _, c := range []struct{ optimizer, protocol, rest string }{
		{"msgd", "", ""}, {"sgd", "", detection}, {"bgd", "", detection}, {"msgd, steps_per_proof: 4", "shards: 2, slices: 2", ""},
		{"bgd", "shards: 2, slices: 2", ""}, {"bgd", "federated: true", ""},
	} {
		kind := testkit.Kinds[0]
		text := kind.Spec("optimizer: "+c.optimizer+", batch: 3, learning_rate: 0.5, epochs: 3", kind.Masks(), "protocol: {"+c.protocol+"}", c.rest)
		spec := testkit.Must(models.ParseSpec("spec", text))
		context := &Context{Model: NewModel(testkit.Must(models.New(spec, models.Options{})))}
		for i, rows := range []int{4, 4, 1, 7, 2} {
			context.Blocks = append(context.Blocks, Block{Owner: i / 2, Rows: rows})
		}
		header := Header{Number: 1, From: make([]int, spec.Protocol.Shards)}
		if c.rest != "" {
			header.Pages, context.Pages = 2, field.Ints(1)
		}
		plan := testkit.Must(NewPlan(context, header, 1000))
		want := Census{Proofs: len(plan.Jobs), Commitments: len(plan.Fresh)}
		for _, job := range plan.Jobs {
			want.Results += resultCount(spec, job.Circuit)
		}
		if got := context.Census(header.Pages); got != want {
			t.Errorf("%+v: got %+v, want %+v", c, got, want)
		}
	}
}
