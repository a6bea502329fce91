package ir

// Machine evaluates a circuit again and again, and gives what [Circuit.Run] gives. It is not safe
// for concurrent use.
type Machine struct {
	circuit *Circuit
	witness *Witness
}

// NewMachine spends no memory on values until the first run.
func (c *Circuit) NewMachine() *Machine { return &Machine{circuit: c} }

// Run does not change its inputs. One of them may be the value of a Carry from the last run.
func (m *Machine) Run(inputs map[string]Vector) (err error) {
	elements := Inputs{}
	for name, v := range inputs {
		elements[name] = v.Elements()
	}
	m.witness, err = m.circuit.Run(elements)
	return err
}

// Value is valid until the next run, and must not be modified. A Carry's is the next instance's input.
func (m *Machine) Value(v Value) Vector { return Vector{Wide: m.witness.Value(v)} }
