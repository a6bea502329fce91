package backend

import (
	"context"
	"io/fs"

	"github.com/zkuc/zkuc/ir"
)

// Interchange is a target whose files other tools write too, so that it works without a manifest.
type Interchange interface {
	Target
	// FindCircuit accepts another tool's circuit, or its folder, and returns where its keys belong.
	FindCircuit(path string) (site Site, found bool)
	// HasVerifyingKey reports whether the Store can load from a folder that has no manifest.
	HasVerifyingKey(dir string) bool
	// InputJSON is the input of other tools' witness generators. It is as secret as the witness.
	InputJSON(*ir.Witness) ([]byte, error)
	// WitnessProver loads a key and anyone's witness file, and returns what proves that into a folder.
	WitnessProver(ctx context.Context, dir, witness string, choice ProverChoice) (func() (Proved, error), error)
	// ToolCommand is the command line with which an outside prover proves a folder's witness into
	// the working directory. It fails if that prover is not installed.
	ToolCommand(prover, dir string) ([]string, error)
}

// PortableCircuit is a circuit that other tools can read.
type PortableCircuit interface {
	Circuit
	Files() ([]File, error)
	// Assign returns the value of every wire.
	Assign(*ir.Witness) ([]ir.Element, error)
	WitnessFiles(wires []ir.Element) []File
}

// File is content to be written into a folder.
type File struct {
	Name string
	Data []byte
	Mode fs.FileMode
}

// Export says what to write for other tools, and where.
type Export struct {
	Claim
	// From is the folder that errors name, and To the one to write.
	From, To string
	// Force replaces a key or a contract that zkuc did not make.
	Force bool
}

// SolidityExporter is a [Verifier] that a contract can stand in for.
type SolidityExporter interface {
	// ExportSolidity also writes calldata if there is a claim. It returns the files.
	ExportSolidity(Export) ([]string, error)
}

// SnarkJSExporter is a [Verifier] whose key and proofs snarkjs may be able to read.
type SnarkJSExporter interface {
	ExportSnarkJS(Export) ([]string, error)
}
