package models

import (
	"fmt"

	"github.com/zkuc/zkuc/frontend"
)

// title is how errors call the layer at that index.
func (l Layer) title(index int) string {
	if l.Name == "" {
		return fmt.Sprintf("Layers[%d]", index)
	}
	return fmt.Sprintf("layer %q", l.Name)
}

// result is how errors call what Forward returns.
func (m Model) result() string {
	last := len(m.Layers) - 1
	return "the result of Forward, which ends with " + m.Layers[last].title(last)
}

// forward runs the model on stored features.
func (l *Learner) forward(features frontend.Tensor, params []Params) (outputs frontend.Tensor) {
	callUser(features.Builder(), func() { outputs = l.model.Forward(l.spec.amplified(features), params) })
	return outputs.Named(l.model.result())
}

// callUser runs a model's or a rule's code. After a mistake, tensors have no real shape, and a panic
// over that would hide the cause, which Compile is about to report. Any other panic passes.
func callUser(b *frontend.Builder, code func()) {
	defer func() {
		if b.Err() != nil {
			_ = recover()
		}
	}()
	code()
}
