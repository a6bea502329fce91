package sumcheck_test

import (
	"fmt"
	"log"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

// One proof shows that a hidden total is the sum of three committed rows.
func Example() {
	b, number := frontend.New("total"), frontend.Fixed(16, 8)
	row := b.Committed("row", number, "the owner's range proof", 1, 2)
	total := b.Carried("total", number.After(100, number), "it starts at zero", 1, 2)
	b.Carry(total, row, 100)
	source, err := b.Compile()
	exitOn(err)
	circuit, err := sumcheck.Compile(source, sumcheck.Options{})
	exitOn(err)

	// Each row is committed once, and its commitment is published.
	var rows []sumcheck.Row
	var published []sumcheck.Commitment
	for _, values := range [][]float64{{1, 2}, {0.5, -4}, {3, 0.25}} {
		opening := sumcheck.Commit(number.EncodeVector(values...), frontend.NewBlinder())
		rows, published = append(rows, opening), append(published, opening.Commitment)
	}

	// The prover solves one run of three instances. Zeros under the blinder 0 are a start that anyone can check.
	start := sumcheck.Commit(number.EncodeVector(0, 0), ir.Element{})
	job := sumcheck.Job{Runs: []int{3}, Rows: map[string][]sumcheck.Row{"row": rows, "total": {start}}}
	witness, err := circuit.Solve(job)
	exitOn(err)
	context := []byte("the total for March")
	proof, err := sumcheck.Prove(context, witness)
	exitOn(err)
	end := witness.Output("total")[0]
	fmt.Println("the prover's total:", number.DecodeVector(end.Values))

	// The verifier builds the statement itself, and takes only the proof and the end's commitment from the prover.
	statement := sumcheck.Statement{
		Circuit: circuit,
		Runs:    []int{3},
		Inputs:  map[string][]sumcheck.Commitment{"row": published, "total": {{}}},
		Outputs: map[string][]sumcheck.Commitment{"total": {end.Commitment}},
	}
	fmt.Println("holds for the published rows:", sumcheck.Verify(context, proof, statement) == nil)
	published[2] = published[0]
	fmt.Println("holds for other rows:", sumcheck.Verify(context, proof, statement) == nil)
	// Output:
	// the prover's total: [4.5 -1.75]
	// holds for the published rows: true
	// holds for other rows: false
}

func exitOn(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
