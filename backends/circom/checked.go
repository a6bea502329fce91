package circom

import (
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/ir"
)

func expressible(c *ir.Circuit) error {
	if c == nil {
		return errors.New("the circuit is nil; pass what the builder's Compile returned, and check its error")
	}
	if c.Instanced() {
		return fmt.Errorf("circuit %q has committed or carried values, which Circom lacks; use the sumcheck target", c.Name())
	}
	return nil
}
