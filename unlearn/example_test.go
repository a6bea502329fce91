package unlearn_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return v
}

// An owner joins a project and withdraws a row, and the trainer proves that it retrained without it.
func Example() {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "project"))
	defer os.RemoveAll(dir)
	keys, ledger := filepath.Join(dir, "keys"), filepath.Join(dir, "ledger")
	spec := must(models.ParseSpec("line.yaml", []byte(`
version: 1
name: line
data: {features: [{name: x, range: [-1, 1]}], label: {name: y, range: [-1, 1]}}
model: {kind: linear}
training: {optimizer: msgd, batch: 2, learning_rate: 1, epochs: 2}
masks: [sample]
protocol: {block_rows: 2}`)))
	if err := unlearn.DevKeys(keys, spec, gnark.Options{}); err != nil {
		log.Panic(err)
	}
	trainer, owner := must(unlearn.StartProject(filepath.Join(dir, "trainer"), ledger, keys)), must(unlearn.NewOwner(filepath.Join(dir, "owner")))
	defer trainer.Close()
	defer owner.Close()

	trust := unlearn.Trust{AllowDevKeys: true}
	rows := []models.Row{{Features: []float64{0.5}, Labels: []float64{0.25}}, {Features: []float64{0.75}, Labels: []float64{-1}}}
	table := func(spec *models.Spec) (*models.Data, error) { return spec.NewData("points", rows), nil }
	must(trainer.Admit(must(owner.Join(ctx, ledger, table, unlearn.JoinOptions{Trust: trust}))))

	request := func(data *models.Data) (*models.Data, error) {
		return data.ParseRequest("request.yaml", []byte("forget: [{rows: [2]}]"))
	}
	answer := must(trainer.Accept(must(must(owner.Draft(ctx, unlearn.DraftOptions{Mask: request})).Sign())))
	must(trainer.Round(ctx, unlearn.RoundOptions{}))

	fmt.Println("dropped:", must(owner.Check(ctx, answer.Receipt)).Dropped)
	fmt.Println("audited rounds:", len(must(unlearn.Audit(ctx, ledger, unlearn.AuditOptions{Trust: trust})).Rounds))
	// Output:
	// dropped: [2]
	// audited rounds: 1
}

// A company forgets a customer, who checks her certificate from the ledger alone.
func ExampleCustodian() {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "company"))
	defer os.RemoveAll(dir)
	ledger := filepath.Join(dir, "ledger")
	spec := must(models.ParseSpec("line.yaml", []byte(`
version: 1
name: line
data: {id: customer, features: [{name: x, range: [-1, 1]}], label: {name: y, range: [-1, 1]}}
model: {kind: linear}
training: {optimizer: sgd, learning_rate: 1, epochs: 1}
masks: [sample]
protocol: {block_rows: 2}`)))
	table := spec.NewData("customers", []models.Row{
		{ID: "1", Features: []float64{0.5}, Labels: []float64{0.25}},
		{ID: "2", Features: []float64{0.75}, Labels: []float64{-1}},
	})
	company := must(unlearn.StartCustodian(filepath.Join(dir, "company"), ledger, spec, table))
	defer company.Close()
	certificate := must(company.Forget(unlearn.ForgetOptions{IDs: []string{"2"}})).Certificates[0].File
	must(company.Round(ctx, unlearn.RoundOptions{}))

	report := must(unlearn.Audit(ctx, ledger, unlearn.AuditOptions{Certificates: [][]byte{certificate}}))
	fmt.Println(must(report.CheckCertificate(certificate)).State)
	// Output: erased
}
