package gnarktarget

import (
	"bytes"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/files"
)

const (
	contractFile = "Verifier.sol"
	calldataFile = "calldata.hex"
)

// FromSnarkJS reads snarkjs's files, of which the proof's two may be nil, as a Groth16 key and claim.
func FromSnarkJS(f gnark.SnarkJS, origin snarkjs.Origin) (backend.Stored, error) {
	native, claim, err := gnark.FromSnarkJS(f, origin.Development)
	if err != nil {
		return backend.Stored{}, err
	}
	key := verifyingKey{VerifyingKey: native, foreign: origin.Foreign}
	return backend.Stored{Verifier: key, Key: key, Claim: backend.Claim{Body: claim.Proof.Body, Public: claim.Public}}, nil
}

func (k verifyingKey) ExportSolidity(e backend.Export) ([]string, error) {
	var call []byte
	source, err := k.Solidity()
	if err == nil && e.Body != nil {
		call, err = k.Calldata(k.proof(e.Body), e.Public)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.From, err)
	}
	contract, calldata := filepath.Join(e.To, contractFile), filepath.Join(e.To, calldataFile)
	if err := guardContract(contract); err != nil && !e.Force {
		return nil, err
	}
	if err := files.Write(contract, []byte(source), files.Public); err != nil {
		return nil, err
	}
	if call == nil {
		return []string{contract}, nil
	}
	return []string{contract, calldata}, files.Write(calldata, fmt.Appendf(nil, "0x%x\n", call), files.Public)
}

func (k verifyingKey) ExportSnarkJS(e backend.Export) ([]string, error) {
	f, err := k.SnarkJS(k.proof(e.Body), e.Public)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.From, err)
	}
	if err := snarkjs.GuardKey(e.To, f.VerificationKey); err != nil && !e.Force {
		return nil, err
	}
	place := func(name string) string { return filepath.Join(e.To, name) }
	if err := files.Write(place(snarkjs.ProofFile), f.Proof, files.Public); err != nil {
		return nil, err
	}
	if err := files.Write(place(signals.File), f.Public, files.Public); err != nil {
		return nil, err
	}
	written := []string{place(snarkjs.ProofFile), place(signals.File), place(snarkjs.KeyFile), place(snarkjs.OriginFile)}
	return written, snarkjs.SaveKey(e.To, f.VerificationKey, snarkjs.Origin{Development: k.Development(), Foreign: k.foreign})
}

// guardContract refuses to replace a verifier contract, which holds a key, unless zkuc exported it.
func guardContract(path string) error {
	if !files.Exists(path) {
		return nil
	}
	source, err := files.Read(path, snarkjs.MaxBytes)
	if err != nil || !bytes.Contains(source, []byte("\n// zkuc circuit ")) {
		return fmt.Errorf("%s: is not a contract that zkuc wrote, and would be lost; move it away, or pass --force", path)
	}
	return nil
}
