package workdir

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/files"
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
func Export(dir string, options ExportOptions) (written []string, key *gnark.VerifyingKey, err error) {
	if options.Format != Solidity && options.Format != SnarkJS {
		return nil, nil, fmt.Errorf("%q is not a format; use solidity or snarkjs", options.Format)
	}
	s, err := LoadStored(dir, options.Format == SnarkJS || HasProof(dir))
	if err != nil {
		return nil, nil, err
	}
	e := &exporter{Stored: s, from: dir, to: cmp.Or(options.Out, filepath.Join(dir, options.Format)), force: options.Force}
	if options.Format == SnarkJS {
		err = e.snarkJS()
	} else {
		err = e.solidity()
	}
	return e.written, s.Key, err
}

type exporter struct {
	Stored
	from, to string
	force    bool
	written  []string
}

func (e *exporter) write(name string, data []byte) error {
	path := filepath.Join(e.to, name)
	e.written = append(e.written, path)
	return files.Write(path, data, files.Public)
}

func (e *exporter) solidity() error {
	const contractFile = "Verifier.sol"
	var calldata []byte
	source, err := e.Key.Solidity()
	if err == nil && e.Proof.Body != nil {
		calldata, err = e.Key.Calldata(e.Proof, e.Public)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", e.from, err)
	}
	if err := guardContract(filepath.Join(e.to, contractFile)); err != nil && !e.force {
		return err
	}
	if err := e.write(contractFile, []byte(source)); err != nil || calldata == nil {
		return err
	}
	return e.write("calldata.hex", fmt.Appendf(nil, "0x%x\n", calldata))
}

func (e *exporter) snarkJS() error {
	f, err := e.Key.SnarkJS(e.Proof, e.Public)
	if err != nil {
		return fmt.Errorf("%s: %w", e.from, err)
	}
	if err := guardSnarkJSKey(e.to, f.VerificationKey); err != nil && !e.force {
		return err
	}
	if err := e.write(snarkjsProofFile, f.Proof); err != nil {
		return err
	}
	if err := e.write(publicFile, f.Public); err != nil {
		return err
	}
	e.written = append(e.written, filepath.Join(e.to, snarkjsKeyFile), filepath.Join(e.to, originFile))
	return saveSnarkJSKey(e.to, f.VerificationKey, origin{Development: e.Key.Development(), Foreign: e.foreign})
}
