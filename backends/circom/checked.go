package circom

import (
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/ir"
)

// SourceChecked is [Source] with an error for a circuit that Circom cannot express.
func SourceChecked(c *ir.Circuit) (string, error) {
	if err := expressible(c); err != nil {
		return "", err
	}
	return Source(c), nil
}

func expressible(c *ir.Circuit) error {
	if c == nil {
		return errors.New("the circuit is nil; pass what the builder's Compile returned, and check its error")
	}
	if c.Instanced() {
		return fmt.Errorf("circuit %q has committed or carried values, which Circom lacks; use the sumcheck target", c.Name())
	}
	return nil
}
