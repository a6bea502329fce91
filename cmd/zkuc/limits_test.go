//go:build linux

package main

import (
	"encoding/binary"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// Each file claims gigabytes. The processes run under a limit on their data of 512 MiB, and
// on their processor time of one second, which a busy machine does not use up.
func TestHugeClaimsAreRefusedCheaply(t *testing.T) {
	dir := t.TempDir()
	spec := string(testkit.Kinds[3].Spec(testkit.Minibatches, "feature"))
	testkit.Write(t, dir, "spec.yaml", []byte(spec))
	testkit.Run(t, dir, "zkuc", "compile", "spec.yaml", "--circuit", "predict", "--target", "r1cs", "-o", "r")
	testkit.Run(t, dir, "zkuc", "compile", "spec.yaml", "--circuit", "predict", "--target", "plonk", "-o", "p")
	testkit.Run(t, dir, "zkuc", "setup", "r", "--dev")
	patch := func(from, to string, at int, value uint32) {
		data := testkit.Must(os.ReadFile(dir + "/" + from))
		testkit.Write(t, dir, to, slices.Concat(data[:at], binary.LittleEndian.AppendUint32(nil, value), data[at+4:]))
	}
	testkit.Write(t, dir, "small.ptau", testkit.Powers(2, 0).Bytes())
	patch("small.ptau", "huge.ptau", 60, 28)
	patch("r/circuit.r1cs", "wires/huge.r1cs", 60, 1<<31)
	patch("r/circuit.r1cs", "section/huge.r1cs", 20, 9)
	patch("r/circuit.zkey", "huge.zkey", 112, 1<<30)
	testkit.Write(t, dir, "huge.wtns", []byte("wtns\x02\x00\x00\x00\x01\x00\x00\x00\x02\x00\x00\x00\xff\xff\xff\xff\x0f\x00\x00\x00"))
	testkit.Write(t, dir, "ledger/head", []byte("zkuc ledger head\n\x00\x00\x00\x01\x7f\xff\xff\xff"+strings.Repeat("x", 96)))
	testkit.Write(t, dir, "ledger/000000.entry", []byte("zkuc ledger entry\n\x00\x00\x00\x01"+strings.Repeat("\x00", 40)+"\x7f\xff\xff\xff"))
	testkit.Write(t, dir, "transcript", []byte("zkuc ceremony\n\x00\x00\x00\x01"+strings.Repeat("\x7f", 80)))
	testkit.NoError(t, os.Truncate(testkit.Write(t, dir, "sparse.csv", nil), 8<<30))
	testkit.Write(t, dir, "wide.yaml", []byte(strings.Replace(spec, "[3]", "[4096, 4096, 4096]", 1)))
	testkit.Write(t, dir, "long.yaml", []byte(strings.NewReplacer("[3]", "[900, 900]", "batch: 4", "batch: 4096, steps_per_proof: 256").Replace(spec)))
	testkit.Write(t, dir, "rows.yaml", []byte(strings.NewReplacer("msgd, batch: 4", "bgd, batch: 1, max_rows: 4000000").Replace(spec)))
	for _, arguments := range []string{
		"setup p --ptau huge.ptau", "setup wires/huge.r1cs --dev", "setup section/huge.r1cs --dev", "prove out --zkey huge.zkey --wtns huge.wtns",
		"prove r --wtns huge.wtns", "audit ledger", "ceremony contribute transcript --name x", "train spec.yaml sparse.csv",
		"compile wide.yaml -o out", "compile long.yaml -o out", "compile rows.yaml -o out",
	} {
		command := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -d 524288 && ulimit -t 1 && exec zkuc "+arguments)
		command.Dir = dir
		output, _ := command.CombinedOutput()
		if status := command.ProcessState.Sys().(syscall.WaitStatus); !status.Exited() || status.ExitStatus() == 0 || !strings.Contains(string(output), "zkuc: ") {
			t.Errorf("zkuc %s: %v: %.300s", arguments, command.ProcessState, output)
		}
	}
}
