package folder

import (
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/memory"
)

// Task is work on a circuit, in the words of a message.
type Task string

// The tasks. The last two may compile the circuit again first.
const (
	Compiling Task = "compiling"
	SettingUp Task = "setting up"
	Proving   Task = "proving"
)

// Memory estimates the peaks of a circuit that has been compiled, here or by an earlier command. For a
// project they are those of its largest members.
func (d *Dir) Memory() (most backend.Peaks) {
	for _, member := range d.Each() {
		peaks := d.Backend.Memory(member.Stats)
		most.Setup, most.Prove = max(most.Setup, peaks.Setup), max(most.Prove, peaks.Prove)
	}
	return most
}

// estimate builds the IR, which is small, and returns what compiling it will add to the process.
func (d *Dir) estimate() (int64, error) {
	if d.planned != nil {
		return d.plannedBytes, nil
	}
	circuit, err := d.build(d.Circuit)
	if err != nil {
		return 0, err
	}
	bytes, err := d.Backend.CompileBytes(circuit, d.Options())
	if err != nil {
		return 0, err
	}
	d.planned, d.plannedBytes = circuit, bytes
	return bytes, nil
}

// Need estimates a task's memory without spending it.
func (d *Dir) Need(task Task) (memory.Need, error) {
	compiles := d.foreign == "" && (task != SettingUp || !d.Backend.Info().SetupFromFiles)
	// The circuits of a project are all held, and worked on one at a time.
	var held, extra int64
	for _, member := range d.Each() {
		var compiling int64
		if compiles {
			var err error
			if compiling, err = member.estimate(); err != nil {
				return memory.Need{}, err
			}
		}
		peaks := member.Memory()
		peak := map[Task]int64{SettingUp: peaks.Setup, Proving: peaks.Prove}[task]
		held += compiling
		extra = max(extra, peak-backend.ProcessBytes-compiling)
	}
	return memory.Need{Work: fmt.Sprint(task, " ", d.title()), Peak: memory.Bytes(backend.ProcessBytes + held + extra)}, nil
}

func (d *Dir) title() string {
	switch {
	case d.foreign != "":
		return "this circuit"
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
