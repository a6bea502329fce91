package frontend_test

import (
	"fmt"
	"log"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

// The gradient of a squared error, from the forward pass alone. The second row is dropped.
func ExampleLoss_Gradients() {
	b, number := frontend.New("gradient"), frontend.Fixed(16, 8)
	x, y, w := b.Secret("x", number, 2, 2), b.Secret("y", number, 2, 1), b.Secret("w", number, 2, 1)
	gradient := frontend.SquaredError(x.MatMul(w), y).Gradients(b.Secret("keep", frontend.Bit(), 2), w)[0]
	b.Output("gradient", gradient)
	circuit, err := b.Compile()
	if err != nil {
		log.Fatal(err)
	}
	witness, err := circuit.Run(ir.Inputs{
		"x": number.Encode(1, 2, 3, 4), "y": number.Encode(1, 9), "w": number.Encode(0.5, -0.5), "keep": frontend.Bit().Encode(1, 0),
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(gradient.Format().Decode(witness.Public()))
	// Output: [-1.5 -3]
}
