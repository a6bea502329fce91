// Package fashion holds what the benchmarks on Fashion-MNIST share: its tables, and the two yardsticks.
package fashion

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// Table returns the "train" or the "test" table in the folder that ZKUC_FASHION names, or skips.
func Table(b *testing.B, part string) string {
	dir := os.Getenv("ZKUC_FASHION")
	if dir == "" {
		b.Skip("ZKUC_FASHION does not name a folder with fashion-train.csv and fashion-test.csv")
	}
	return filepath.Join(dir, "fashion-"+part+".csv")
}

// Groth16Step loads a key, and returns what proves one step on the first rows, with its witness.
func Groth16Step(b *testing.B, spec *models.Spec, rows []models.Row) func() {
	l := testkit.Must(models.New(spec, models.Options{}))
	source := testkit.Must(l.StepCircuit())
	key := groth16Key(b, testkit.Must(gnark.Compile(source, gnark.Options{})))
	return func() {
		inputs, _, err := l.StepInputs(rows[:spec.Batch], models.Opening{Weights: l.InitialWeights(), Blinder: frontend.NewBlinder()})
		testkit.NoError(b, err)
		testkit.Must(key.Prove(testkit.Must(source.Run(inputs))))
	}
}

// groth16Key takes many minutes to make, so it is kept in the file that ZKUC_GROTH16_KEY names, if any.
func groth16Key(b *testing.B, c *gnark.Circuit) *gnark.ProvingKey {
	path := os.Getenv("ZKUC_GROTH16_KEY")
	if stored, err := os.ReadFile(path); err == nil {
		return testkit.Must(c.ParseProvingKey(stored))
	}
	key := testkit.Must(c.SetupDev())
	if path != "" {
		testkit.Write(b, filepath.Dir(path), filepath.Base(path), key.Bytes())
	}
	return key
}
