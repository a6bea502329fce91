package main

func Example() {
	main()
	// Output:
	// mask [false false]: groth16 proved a step to a bias of -0.50 for spam
	// mask [false false]: sumcheck proved a step to a bias of -0.50 for spam
	// mask [false true]: groth16 proved a step to a bias of +0.50 for spam
	// mask [false true]: sumcheck proved a step to a bias of +0.50 for spam
}
