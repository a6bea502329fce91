package main

func Example() {
	main()
	// Output:
	// circuit version 1
	// predicted: across
	// predicted: down
	// one training step: proved and verified on groth16
	// one training step: proved and verified on sumcheck
	// circuit version 2
	// predicted: across
	// predicted: down
	// one training step: proved and verified on groth16
	// one training step: proved and verified on sumcheck
}
