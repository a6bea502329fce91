package gnark_test

import (
	"fmt"
	"log"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// A circuit of one's own: the mean of four secret numbers.
func Example() {
	b, number := frontend.New("mean"), frontend.Fixed(16, 8)
	mean := b.Secret("x", number, 4).Sum(0).Times(0.25).Rescale(8)
	b.Output("mean", mean)
	circuit := must(b.Compile())

	compiled := must(gnark.Compile(circuit, gnark.Options{}))
	key := must(compiled.SetupDev())
	witness := must(circuit.Run(ir.Inputs{"x": number.Encode(1.5, -2, 4, 7.5)}))
	proof := must(key.Prove(witness))

	fmt.Println(mean.Format().Decode(witness.Public()), compiled.Determined(), key.VerifyingKey().Verify(proof, witness.Public()))
	// Output: [2.75] <nil> <nil>
}
