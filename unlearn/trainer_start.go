package unlearn

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	keylessprover "github.com/zkuc/zkuc/unlearn/internal/keyless/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// keysDir is the trainer's copy of the project's keys.
const keysDir = "keys"

// StartProject makes a trainer's folder and writes the genesis into a new ledger folder. The
// keys are a folder from [DevKeys] or `zkuc compile --circuit unlearn`, after its set-up.
func StartProject(dir, ledgerDir, keys string) (*Trainer, error) {
	source, err := prover.OpenKeys(keys)
	if err != nil {
		return nil, err
	}
	genesis, err := prover.Genesis(source)
	if err != nil {
		return nil, err
	}
	return startTrainer(dir, ledgerDir, genesis, func(t *Trainer) error { return source.CopyKeys(t.path(keysDir)) })
}

// StartKeylessProject is [StartProject] for ledger version 2, which needs no keys and so no trust in
// their maker. The spec can have neither detection nor federation.
func StartKeylessProject(dir, ledgerDir string, spec *models.Spec) (*Trainer, error) {
	genesis, err := keyless.Genesis(spec)
	if err != nil {
		return nil, err
	}
	return startTrainer(dir, ledgerDir, genesis, func(*Trainer) error { return nil })
}

// startTrainer adds the trainer's keys to the genesis. First, furnish puts into the folder what the scheme needs.
func startTrainer(dir, ledgerDir string, genesis *ledger.Genesis, furnish func(*Trainer) error) (*Trainer, error) {
	if err := needEmpty(ledgerDir); err != nil {
		return nil, err
	}
	f, err := openFolder(dir, "trainer", true)
	if err != nil {
		return nil, err
	}
	t := &Trainer{folder: f, ledgerDir: ledgerDir, ledger: audit.NewLedger(), now: time.Now}
	if err := t.start(genesis, furnish); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return t, nil
}

func (t *Trainer) start(genesis *ledger.Genesis, furnish func(*Trainer) error) error {
	if files.Exists(t.path(stateFile)) || files.Exists(t.path(outboxFile)) {
		return fmt.Errorf("%s: has a project already; choose a new folder", t.dir)
	}
	location, err := t.relative(t.ledgerDir)
	if err != nil {
		return err
	}
	if location == "." || filepath.Base(location) == ".." {
		return errors.New("the ledger is public, and cannot hold the trainer's folder; give it a folder of its own")
	}
	if err := errors.Join(furnish(t), save(t.path(settingsFile), describeSettings(&location))); err != nil {
		return err
	}
	genesis.SigningKey = [32]byte(t.signingKey().Public().(ed25519.PublicKey))
	genesis.VRFKey, genesis.Recipient = ecvrf.PublicKey(t.derive("vrf-key")), t.identity.Recipient().String()
	if err := t.publish(ledger.Body{Genesis: genesis}, trainerState{}); err != nil {
		return err
	}
	return t.openProver()
}

// openProver is where the trainer learns its ledger's version.
func (t *Trainer) openProver() (err error) {
	t.spec = t.ledger.Spec
	if s, isKeyless := t.ledger.Scheme.(*keyless.Scheme); isKeyless {
		t.prover = keylessprover.New(s)
		return nil
	}
	t.prover, err = prover.Open(t.path(keysDir), t.ledger)
	return err
}
