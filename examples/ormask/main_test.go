package main

func Example() {
	main()
	// Output:
	// mask [false false]: proved a step to a bias of -0.50 for spam
	// mask [false true]: proved a step to a bias of +0.50 for spam
}
