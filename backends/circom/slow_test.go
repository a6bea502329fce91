//go:build slow

package circom_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
)

func TestSlowEveryOtherKindCompilesWithoutWarningsAndAgrees(t *testing.T) {
	t.Parallel()
	for _, kind := range testkit.Kinds[1:] {
		t.Run(kind.Name, func(t *testing.T) {
			t.Parallel()
			stepAgrees(t, kind)
		})
	}
}

func TestSlowPredictionAndDetectionAgree(t *testing.T) {
	t.Parallel()
	l, rows, weights := learnerOf(testkit.Kinds[4])
	rows[0].Features[0] = -0.75 // a negative public input
	agrees(t, testkit.Must(testkit.Must(l.PredictCircuit(1)).Run(testkit.Must(l.PredictInputs(rows[0], weights)))), "--inspect")
	agrees(t, testkit.Must(testkit.Must(l.DetectCircuit()).Run(testkit.Must(l.DetectInputs(rows, rows[2:3], weights)))), "--inspect")
}

func TestSlowRandomProgramsAgree(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		c, inputs := irtest.Program(seed, 60)
		agrees(t, testkit.Must(testkit.Must(c.Optimize()).Run(inputs)))
	}
}

func TestSlowSnarkJSRunsItsPipelinesOnOurFiles(t *testing.T) {
	t.Parallel()
	c, wires := small(3)
	dir, ptau := t.TempDir(), testkit.Shared(t, "formats", "ptau", "powersOfTau28_hez_final_08.ptau")
	testkit.Write(t, dir, "c.r1cs", c.R1CS())
	testkit.Write(t, dir, "c.sym", c.Sym())
	testkit.Write(t, dir, "c.wtns", r1csexport.Wtns(wires))
	for _, step := range [][2]string{
		{"r1cs info c.r1cs", "Constraints: " + strconv.Itoa(c.Constraints())}, {"r1cs print c.r1cs c.sym", "main.z[0]"}, {"wtns check c.r1cs c.wtns", "WITNESS IS CORRECT"},
		{"plonk setup c.r1cs PTAU p.zkey"}, {"zkey export verificationkey p.zkey p.json"}, {"plonk prove p.zkey c.wtns proof.json public.json"},
		{"plonk verify p.json public.json proof.json", "OK"},
		{"groth16 setup c.r1cs PTAU 0.zkey"}, {"zkey contribute 0.zkey 1.zkey -e=test"}, {"zkey export verificationkey 1.zkey g.json"},
		{"groth16 prove 1.zkey c.wtns proof.json public.json"}, {"groth16 verify g.json public.json proof.json", "OK"},
	} {
		arguments := strings.Fields(step[0])
		if at := slices.Index(arguments, "PTAU"); at >= 0 {
			arguments[at] = ptau
		}
		if output := testkit.Run(t, dir, "snarkjs", arguments...); !strings.Contains(output, step[1]) {
			t.Fatalf("%s printed %s", step[0], output)
		}
	}
	ceremony := testkit.Must(circom.ParseKey(readFile(dir, "1.zkey")))
	testkit.NoError(t, ceremony.Matches(c.R1CS()))
	testkit.NoError(t, circom.Verify(readFile(dir, "g.json"), testkit.Must(ceremony.Prove(wires))))
	testkit.NoError(t, circom.Verify(readFile(dir, "g.json"), circom.Proof{Proof: readFile(dir, "proof.json"), Public: readFile(dir, "public.json")}))
	if ceremony.Development() || !testkit.Must(circom.ParseKey(readFile(dir, "0.zkey"))).Development() {
		t.Error("the keys are marked wrongly")
	}
	_, err := circom.ParseKey(readFile(dir, "p.zkey"))
	testkit.Fails(t, err, "not a Groth16 key")
}
