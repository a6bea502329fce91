// Package demo plays all three roles of a project on one machine, and tells what happens.
package demo

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

//go:embed spec.yaml
var builtInSpec []byte

const (
	owners        = 3
	generatedRows = 96
)

// Keyless is the target of a project on ledger version 2.
const Keyless = "sumcheck"

// Demo is one run. Without Spec and Data it makes its own, and without Masked its own requests.
type Demo struct {
	Dir          string
	Spec         *models.Spec
	Data, Masked *models.Data
	Settings     folder.Settings
	Queue        *unlearn.Queue
	// Say tells the story, and Stage announces long work and returns what hears its progress.
	Say   func(format string, args ...any)
	Stage func(name string) func(done, total int)

	trainer *unlearn.Trainer
	owners  []*unlearn.Owner
}

// Result is the audit's report, and what was forgotten.
type Result struct {
	Valid        bool                  `json:"valid"`
	Ledger       string                `json:"ledger"`
	Changes      [][]unlearn.Change    `json:"changes_by_owner"`
	Rounds       []unlearn.RoundResult `json:"rounds"`
	RoundSeconds []float64             `json:"round_seconds"`
	AuditSeconds float64               `json:"audit_seconds"`
	// Scores rates each round's model on the rows as they then stood, by Measure.
	Scores  []float64 `json:"scores"`
	Measure string    `json:"measure"`
}

func (d *Demo) path(name string) string { return filepath.Join(d.Dir, name) }

// share returns the bounds of an owner's rows.
func (d *Demo) share(owner int) (from, to int) {
	return len(d.Data.Rows) * owner / owners, len(d.Data.Rows) * (owner + 1) / owners
}

func (d *Demo) prepare() (err error) {
	if !files.IsEmpty(d.Dir) {
		return fmt.Errorf("%s: is not empty; choose a new folder", d.Dir)
	}
	if d.Spec == nil {
		if d.Spec, err = models.ParseSpec("the demo's spec", builtInSpec); err != nil {
			return err
		}
		table := d.path("generated.csv")
		if err := files.Write(table, synthetic.CSV(d.Spec, synthetic.Rows(d.Spec, generatedRows, 3)), files.Secret); err != nil {
			return err
		}
		if d.Data, err = d.Spec.LoadData(table, models.ReadOptions{}); err != nil {
			return err
		}
		d.Say("The table is generated: %d made-up customers, and whether they renew.\n", generatedRows)
	}
	if len(d.Data.Rows) < owners || d.Spec.Protocol.Beacon {
		return errors.New("the demo needs at least three rows, and a spec without a beacon, whose pulse it would have to wait for")
	}
	return nil
}

// Run leaves the public part in Dir/ledger, and each role's folder beside it. If request is not
// nil, it masks the whole table.
func (d *Demo) Run(ctx context.Context, request func(*models.Data) (*models.Data, error)) (*Result, error) {
	if err := d.prepare(); err != nil {
		return nil, err
	}
	if request == nil {
		request = d.ownRequest
	}
	var err error
	if d.Masked, err = request(d.Data); err != nil {
		return nil, err
	}
	defer d.close()
	result := &Result{Ledger: d.path("ledger")}
	for _, act := range []func(context.Context, *Result) error{d.start, d.round, d.ask, d.round, d.check, d.audit} {
		if err := act(ctx, result); err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (d *Demo) close() {
	if d.trainer != nil {
		_ = d.trainer.Close() // the locks end with the process in any case
	}
	for _, o := range d.owners {
		_ = o.Close()
	}
}

// makeKeys first says what a large spec's circuits will take, or refuses them.
func (d *Demo) makeKeys() error {
	settings := d.Settings
	settings.Circuit = workdir.Unlearn
	keys, err := workdir.Plan(d.path("keys"), d.Spec, settings)
	if err != nil {
		return err
	}
	notice, err := keys.Afford(folder.Compiling)
	if err != nil {
		return err
	}
	if notice != "" {
		d.Say("First, %s.\n", notice)
	}
	d.Stage("making development keys")
	for _, step := range []func() error{keys.Compile, keys.GuardKeys, keys.Save, keys.SetupDev} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// chooseTarget takes keys only where the spec or the settings need them.
func (d *Demo) chooseTarget() string {
	const keyed = "groth16"
	switch {
	case d.Settings.Target != "":
		return d.Settings.Target
	case d.Settings.RangeChecks != "":
		return keyed
	case d.Spec.Protocol.Federated:
		d.Say("Federation needs a project with keys, so this one is on %s.\n", keyed)
		return keyed
	case d.Spec.Detection.Threshold > 0:
		d.Say("Detection needs a project with keys, so this one is on %s.\n", keyed)
		return keyed
	}
	return Keyless
}

func (d *Demo) hasKeys() bool { return d.Settings.Target != Keyless }

// trust accepts the development keys that the demo itself made, if it made any.
func (d *Demo) trust() unlearn.Trust { return unlearn.Trust{AllowDevKeys: d.hasKeys()} }

func (d *Demo) startProject(ledger string) (*unlearn.Trainer, error) {
	if !d.hasKeys() {
		return unlearn.StartKeylessProject(d.path("trainer"), ledger, d.Spec)
	}
	if err := d.makeKeys(); err != nil {
		return nil, err
	}
	return unlearn.StartProject(d.path("trainer"), ledger, d.path("keys"))
}

func (d *Demo) start(ctx context.Context, r *Result) (err error) {
	d.Settings.Target = d.chooseTarget()
	if d.trainer, err = d.startProject(r.Ledger); err != nil {
		return err
	}
	for i := range owners {
		o, err := unlearn.NewOwner(d.path(fmt.Sprint("owner-", i+1)))
		if err != nil {
			return err
		}
		d.owners = append(d.owners, o)
		from, to := d.share(i)
		read := func(s *models.Spec) (*models.Data, error) { return s.NewData("her rows", d.Data.Rows[from:to]), nil }
		message, err := o.Join(ctx, r.Ledger, read, unlearn.JoinOptions{Trust: d.trust()})
		if err != nil {
			return err
		}
		if _, err := d.trainer.Admit(message); err != nil {
			return err
		}
	}
	d.Say("Three owners joined with %s in all. The public ledger holds only commitments to them.\n", text.Count(len(d.Data.Rows), "row"))
	return nil
}

// runRound has the owners of a federation serve beside the trainer.
func (d *Demo) runRound(ctx context.Context, progress unlearn.Progress) (result unlearn.RoundResult, err error) {
	group, ctx := errgroup.WithContext(ctx)
	exchange := d.path("exchange")
	for _, o := range d.owners {
		if d.Spec.Protocol.Federated {
			group.Go(func() error {
				_, err := o.Serve(ctx, unlearn.ServeOptions{Keys: d.path("keys"), Exchange: exchange})
				return err
			})
		}
	}
	group.Go(func() (err error) {
		result, err = d.trainer.Round(ctx, unlearn.RoundOptions{Exchange: exchange, Queue: d.Queue, Progress: progress})
		return err
	})
	err = group.Wait()
	return result, err
}
