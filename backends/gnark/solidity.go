package gnark

import (
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"strings"
	"text/template"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark/backend/solidity"

	"github.com/zkuc/zkuc/backends/internal/gnarklog"
)

const (
	// maxContractBytes is the EVM's limit on deployed code (EIP-170).
	maxContractBytes = 24576
	// signalBytes is what a public signal adds to a Groth16 contract: one compressed point.
	signalBytes = 32
	// These bound the rest of the contract, with solc's optimizer on. The EVM test deploys at the limit.
	plainCodeBytes     = 5000
	committedCodeBytes = 6800
)

// gnark's Groth16 contract spends about 130 bytes of code on each public signal. zkuc keeps its
// interface, and replaces these parts by a loop over a table.
var (
	signalPoints = regexp.MustCompile(`(\s*uint256 constant PUB_\d+_[XY] = \d+;)+`)
	signalSum    = regexp.MustCompile(`(?s)(function publicInputMSM\(.*?\{\n).*?\n    \}\n`)
	// Solidity has no array of length 0, so without signals the parameter goes, with its comment and its uses.
	emptyInput = regexp.MustCompile(`,\s*uint256\[0\] calldata input|uint256\[0\] calldata input,?` +
		`| */// @param input .*\n( */// Elements must be reduced\.\n)?|(publicInputMSM\()\s*input,?`)
)

//go:embed solidity_sum.tmpl
var sumTemplate string

// sumOfSignals fills sumTemplate.
type sumOfSignals struct {
	// Points has each signal's point, compressed and in hexadecimal.
	Points []string
	// Challenge is the point of the commitment's challenge, if the key has one.
	Challenge *bn254.G1Affine
}

// maxContractSignals is the most public signals with which the contract can be deployed.
func (v *groth16Verifier) maxContractSignals() int {
	if v.committed() {
		return (maxContractBytes - committedCodeBytes) / signalBytes
	}
	return (maxContractBytes - plainCodeBytes) / signalBytes
}

func (v *groth16Verifier) solidity(w io.Writer) error {
	var sum sumOfSignals
	points := v.key.G1.K[1:]
	if v.committed() {
		points, sum.Challenge = points[:len(points)-1], &points[len(points)-1]
	}
	if limit := v.maxContractSignals(); len(points) > limit {
		return fmt.Errorf("the key has %d public signals, and a Groth16 contract with over %d does not fit the EVM's %d bytes; "+
			"make fewer values public, as with a smaller batch, or compile for plonk, whose contract does not grow",
			len(points), limit, maxContractBytes)
	}
	for _, point := range points {
		sum.Points = append(sum.Points, fmt.Sprintf("%064x", compressForContract(point)))
	}
	source, err := v.unrolledContract()
	if err != nil {
		return err
	}
	if source, err = sum.replaceIn(source); err != nil {
		return err
	}
	_, err = io.WriteString(w, source)
	return err
}

// unrolledContract is the contract as gnark writes it.
func (v *groth16Verifier) unrolledContract() (string, error) {
	defer gnarklog.Mute()()
	var source strings.Builder
	key := v.key // gnark negates its points while it writes
	err := key.ExportSolidity(&source, solidity.WithHashToFieldFunction(sha256.New()))
	return source.String(), err
}

func (s sumOfSignals) replaceIn(source string) (string, error) {
	parsed, err := template.New("sum").Parse(sumTemplate)
	if err != nil {
		return "", err
	}
	var body strings.Builder
	if err := parsed.Execute(&body, s); err != nil {
		return "", err
	}
	if !signalSum.MatchString(source) {
		return "", errors.New("this version of gnark writes a contract that zkuc does not know; build with the one in zkuc's go.mod")
	}
	source = signalPoints.ReplaceAllString(source, "")
	source = signalSum.ReplaceAllString(source, "${1}"+body.String())
	if len(s.Points) == 0 {
		source = emptyInput.ReplaceAllString(source, "${2}")
	}
	return source, nil
}

// compressForContract gives what the contract's compress_g1 would: x, and a last bit that negates
// the root (x³+3)^((p+1)/4). That root is a square, and its negative is not, since p = 3 mod 4.
// The point at infinity is 0.
func compressForContract(point bn254.G1Affine) *big.Int {
	word := point.X.BigInt(new(big.Int))
	word.Lsh(word, 1)
	if point.Y.Legendre() < 0 {
		word.SetBit(word, 0, 1)
	}
	return word
}

// solidity needs no limit: gnark's PLONK contract loops over the signals, and holds nothing for each.
func (v *plonkVerifier) solidity(w io.Writer) error { return v.key.ExportSolidity(w) }
