package irtest

import "github.com/zkuc/zkuc/ir"

// Gadgets that are too large to enumerate, as text for [Parse].
const (
	Halves = `%0 = input name="x" : 1 field
%1 = halves %0 : 2 [0,170141183460469231731687303715884105727]
%2 = output %1 name="y" : 2 [0,170141183460469231731687303715884105727]`
	Matrices = `%0 = input name="a" : 256 field
%1 = matmul %0 %0 rows=16 : 256 field
%2 = fold %1 dims=256x0 : 1 field
%3 = output %2 name="y" : 1 field`
)

// Parse reads operations in the text form, without its header, and panics at a mistake in them.
func Parse(operations string) *ir.Circuit {
	c, err := ir.Parse("zkuc-ir 2 \"gadget\"\n" + operations)
	if err != nil {
		panic(err)
	}
	return c
}
