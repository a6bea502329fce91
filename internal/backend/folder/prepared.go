package folder

import (
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/ir"
)

// preparedFile saves `zkuc prove` from compiling. A folder works without it.
const preparedFile = "circuit.prepared"

// Source returns the circuit's IR, of which its witnesses are runs. It compiles nothing.
func (d *Dir) Source() (*ir.Circuit, error) {
	if d.Members != nil || d.foreign != "" {
		return nil, d.Compiled() // which says why there is none
	}
	_, err := d.estimate()
	return d.planned, err
}

// savePrepared needs the circuit compiled. A project's circuits are proved in rounds, which compile them.
func (d *Dir) savePrepared() error {
	target, ok := d.Backend.(backend.Preparer)
	if !ok || d.Members != nil || d.inProject {
		return nil
	}
	return files.Write(d.file(preparedFile), target.Prepare(d.Lowered), files.Public)
}

// refreshPrepared has a set-up, which has compiled the circuit anyway, replace whatever file the folder came with.
func (d *Dir) refreshPrepared() error {
	if d.Lowered == nil {
		return nil
	}
	return d.savePrepared()
}

func (d *Dir) prepareAgain() error {
	if err := d.Compiled(); err != nil {
		return err
	}
	return d.savePrepared()
}

// prepared returns nil if the file is missing, damaged, or of another circuit.
func (d *Dir) prepared() backend.KeyReader {
	target, ok := d.Backend.(backend.Preparer)
	if !ok {
		return nil
	}
	source, err := d.Source()
	if err != nil {
		return nil
	}
	// A true file is far below this limit, and running a false one takes no more memory than compiling.
	data, err := files.Read(d.file(preparedFile), (backend.ProcessBytes+d.plannedBytes)/4)
	if err != nil {
		return nil
	}
	circuit, err := target.ParsePrepared(source, data)
	if err != nil || fmt.Sprintf("%x", circuit.Digest()) != d.Digest {
		return nil
	}
	return circuit
}
