package workdir

import (
	"fmt"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/memory"
)

// Task is work on a circuit, in the words of a message.
type Task string

// The tasks. The last two compile the circuit again first.
const (
	Compiling Task = "compiling"
	SettingUp Task = "setting up"
	Proving   Task = "proving"
)

const processBytes = 40 << 20

// Memory estimates the peak bytes of set-up and of proving. The factors are fitted to the peaks
// that `zkuc bench` measures, and err on the high side.
func (s Summary) Memory() (setup, prove int64) {
	wires, domain := int64(s.Wires), int64(s.Domain)
	if s.Target == PLONK {
		return processBytes + 1500*wires + 2200*domain, processBytes + 1500*wires + 2800*domain
	}
	return processBytes + 5200*wires + 700*domain, processBytes + 3800*wires + 700*domain
}

// estimate builds the IR, which is small, and returns what compiling it will add to the process.
func (d *Dir) estimate() (int64, error) {
	if d.planned != nil {
		return d.plannedBytes, nil
	}
	circuit, err := d.circuit()
	if err != nil {
		return 0, err
	}
	target, err := backends.Targets.Named(d.Target)
	if err != nil {
		return 0, err
	}
	if d.plannedBytes, err = target.CompileBytes(circuit, backend.Options{Bits: d.RangeChecks == Bits}); err != nil {
		return 0, err
	}
	d.planned = circuit
	return d.plannedBytes, nil
}

// Need estimates a task's memory without spending it. Set-up and proving follow from the counts of a
// circuit that has been compiled, here or by an earlier command.
func (d *Dir) Need(task Task) (memory.Need, error) {
	// The circuits of a project are all held, and worked on one at a time.
	var held, extra int64
	for _, member := range d.Each() {
		var compiling int64
		if task != SettingUp || !d.IsPortable() { // a .zkey is made from the file
			var err error
			if compiling, err = member.estimate(); err != nil {
				return memory.Need{}, err
			}
		}
		setup, prove := member.Memory()
		peak := map[Task]int64{SettingUp: setup, Proving: prove}[task]
		held, extra = held+compiling, max(extra, peak-processBytes-compiling)
	}
	return memory.Need{Work: fmt.Sprint(task, " ", d.title()), Peak: memory.Bytes(processBytes + held + extra)}, nil
}

func (d *Dir) title() string {
	switch {
	case d.Members != nil:
		return "the project's circuits for " + d.Target
	}
	return fmt.Sprintf("the %s circuit for %s with %s", d.Circuit, d.Target, d.RangeChecks)
}

// Afford refuses a task that will not fit in memory. Otherwise it returns what to tell the user, if anything.
func (d *Dir) Afford(task Task) (notice string, err error) {
	need, err := d.Need(task)
	if err != nil {
		return "", err
	}
	return need.Check()
}

// require is Afford for the work itself, so that callers who never ask are refused too.
func (d *Dir) require(task Task) error {
	_, err := d.Afford(task)
	return err
}
