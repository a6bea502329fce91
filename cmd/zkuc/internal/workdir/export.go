package workdir

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/backend"
)

// Formats of Export.
const (
	Solidity = "solidity"
	SnarkJS  = "snarkjs"
)

// ExportOptions says what to write, and where: in DIR/FORMAT unless Out is set.
type ExportOptions struct {
	Format, Out string
	// Force replaces a key or a contract that zkuc did not make.
	Force bool
}

// Export writes a folder's key and proof for other tools, and returns the files. Solidity needs
// no proof, and has calldata if there is one.
func Export(path string, options ExportOptions) (written []string, key backend.VerifyingKey, err error) {
	if options.Format != Solidity && options.Format != SnarkJS {
		return nil, nil, fmt.Errorf("%q is not a format; use solidity or snarkjs", options.Format)
	}
	d, err := openForVerifying(path)
	if err != nil {
		return nil, nil, err
	}
	s, err := d.Load(options.Format == SnarkJS || d.HasProof())
	if err != nil {
		return nil, nil, err
	}
	write := exporter(s.Verifier, options.Format)
	if write == nil {
		return nil, nil, fmt.Errorf("%s: target %s cannot be exported as %s; compile for groth16", path, d.Target, options.Format)
	}
	out := cmp.Or(options.Out, filepath.Join(path, options.Format))
	written, err = write(backend.Export{Claim: s.Claim, From: path, To: out, Force: options.Force})
	return written, s.Key, err
}

// exporter is nil if the verifier has no such format.
func exporter(verifier backend.Verifier, format string) func(backend.Export) ([]string, error) {
	if v, ok := verifier.(backend.SolidityExporter); ok && format == Solidity {
		return v.ExportSolidity
	}
	if v, ok := verifier.(backend.SnarkJSExporter); ok && format == SnarkJS {
		return v.ExportSnarkJS
	}
	return nil
}
