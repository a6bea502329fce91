package workdir

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/zkuc/zkuc/internal/files"
)

// Formats of Export.
const (
	Solidity = "solidity"
	SnarkJS  = "snarkjs"
)

// Export writes a folder's key and proof for other tools, and returns the files. Solidity needs
// no proof, and has calldata if there is one.
func Export(dir, format, out string) (written []string, development bool, err error) {
	if format != Solidity && format != SnarkJS {
		return nil, false, fmt.Errorf("%q is not a format; use solidity or snarkjs", format)
	}
	s, err := LoadStored(dir, format == SnarkJS || HasProof(dir))
	if err != nil {
		return nil, false, err
	}
	convert := s.solidity
	if format == SnarkJS {
		convert = s.snarkJS
	}
	outputs, err := convert()
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", dir, err)
	}
	for _, name := range slices.Sorted(maps.Keys(outputs)) {
		path := filepath.Join(cmp.Or(out, filepath.Join(dir, format)), name)
		if err := files.Write(path, outputs[name], files.Public); err != nil {
			return nil, false, err
		}
		written = append(written, path)
	}
	return written, s.Key.Development(), nil
}

func (s Stored) solidity() (map[string][]byte, error) {
	source, err := s.Key.Solidity()
	outputs := map[string][]byte{"Verifier.sol": []byte(source)}
	if err != nil || s.Proof.Body == nil {
		return outputs, err
	}
	calldata, err := s.Key.Calldata(s.Proof, s.Public)
	outputs["calldata.hex"] = fmt.Appendf(nil, "0x%x\n", calldata)
	return outputs, err
}

func (s Stored) snarkJS() (map[string][]byte, error) {
	f, err := s.Key.SnarkJS(s.Proof, s.Public)
	return map[string][]byte{snarkjsKeyFile: f.VerificationKey, snarkjsProofFile: f.Proof, publicFile: f.Public}, err
}
