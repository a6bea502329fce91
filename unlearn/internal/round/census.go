package round

import "github.com/zkuc/zkuc/models"

// Census counts what a round's record holds.
type Census struct{ Proofs, Results, Commitments int }

// Census counts a round that trains every shard from the start, which no other round exceeds. It
// needs no plan, since one for too large a round would not fit in memory.
func (c *Context) Census(newPages int) (total Census) {
	s := c.Spec
	add := func(circuit string, proofs, freshInEach int) {
		total.Proofs += proofs
		total.Results += proofs * resultCount(s, circuit)
		total.Commitments += proofs * freshInEach
	}
	add(Apply, len(c.Blocks), len(commitments(s, Apply))-1) // the state before is known
	add(Page, newPages, 2)
	epochs, pages := StageEpochs(s), len(c.Pages)+newPages
	for _, parties := range c.stageRows() {
		batches := 0
		for _, rows := range parties {
			batches += (rows + s.Batch - 1) / s.Batch * epochs
		}
		add(Flag, batches*pages, 0)
		if s.Optimizer != models.BGD {
			add(Train, (batches+s.StepsPerProof-1)/s.StepsPerProof, 3)
			continue
		}
		add(Accumulate, batches, 3)
		add(Update, epochs, 1)
		if s.Protocol.Federated {
			add(Share, epochs*len(parties), 1)
			add(Share, epochs, 2)
		}
	}
	return total
}

// stageRows counts, for each slice of each shard, the rows that each party trains on once it has joined.
func (c *Context) stageRows() []map[int]int {
	p := c.Spec.Protocol
	stages := make([]map[int]int, p.Shards*p.Slices)
	for i := range stages {
		stages[i] = map[int]int{}
	}
	for i, b := range c.Blocks {
		shard, first := c.Place(i)
		for slice := first; slice < p.Slices; slice++ {
			stages[shard*p.Slices+slice][c.party(i)] += b.Rows
		}
	}
	return stages
}
