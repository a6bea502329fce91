package main

func Example() {
	main()
	// Output:
	// circuit version 1
	// predicted: across
	// predicted: down
	// one training step: proved and verified
	// circuit version 2
	// predicted: across
	// predicted: down
	// one training step: proved and verified
}
