package main

func Example() {
	main()
	// Output:
	// predicted: across
	// predicted: down
	// one training step: proved and verified
}
