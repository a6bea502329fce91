package unlearn

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/files"
	tabular "github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Custodian is the trainer and the only owner of a project in one folder: a company with a table of
// customers. It enrols and signs as an owner would, and holds the rows once, as the trainer. The methods
// of its Trainer that take owners' messages or run a round refuse.
type Custodian struct {
	*Trainer
	custody custody
}

// StartCustodian starts a project on ledger version 2 in two new folders, and enrols a table that was
// read under the spec. If the table is refused, nothing is left behind.
func StartCustodian(dir, ledgerDir string, spec *models.Spec, data *models.Data) (*Custodian, error) {
	if err := checkCustodianSpec(spec, data); err != nil {
		return nil, err
	}
	genesis, err := keyless.Genesis(spec)
	if err != nil {
		return nil, err
	}
	t, err := startTrainer(dir, ledgerDir, genesis, func(t *Trainer) error {
		t.custodial = true
		return save(t.path(custodyFile), new(custody).describe)
	})
	if err != nil {
		return nil, err
	}
	c := &Custodian{Trainer: t}
	if _, err := c.Add(data); err != nil {
		return nil, errors.Join(err, c.abandon())
	}
	return c, nil
}

func checkCustodianSpec(spec *models.Spec, data *models.Data) error {
	p := spec.Protocol
	switch blocks := (data.Len() + p.BlockRows - 1) / p.BlockRows; {
	case !slices.Contains(spec.Masks, models.SampleMask) && !slices.Contains(spec.Masks, models.FeatureMask):
		return fmt.Errorf("spec %q has no mask with which to forget; add `masks: [feature, sample]`", spec.Name)
	case spec.Enrolment.Registrar != nil:
		return fmt.Errorf("spec %q names a registrar, and a custodian enrols its own rows; set protocol.enrolment to open or closed", spec.Name)
	case blocks < p.Shards*p.Slices:
		return fmt.Errorf("the table fills %s, and spec %q needs one for each slice of each shard, %d; lower block_rows, shards or slices",
			text.Count(blocks, "block"), spec.Name, p.Shards*p.Slices)
	}
	return nil
}

// abandon takes back a project that has only its genesis, so that the same folders serve another try.
func (c *Custodian) abandon() error {
	if c.ledger == nil || len(c.ledger.Hashes) > 1 { // the next command finishes the enrolment
		return c.Close()
	}
	var err error
	for _, path := range []string{
		filepath.Join(c.ledgerDir, ledger.HeadName), filepath.Join(c.ledgerDir, ledger.EntryName(0)),
		c.path(stateFile), c.path(settingsFile), c.path(custodyFile), c.keyFile(),
	} {
		err = errors.Join(err, files.Remove(path))
	}
	return errors.Join(err, c.Close())
}

// OpenCustodian first finishes whatever a crash interrupted, erasure included.
func OpenCustodian(dir string) (*Custodian, error) {
	if !files.Exists(filepath.Join(dir, custodyFile)) {
		return nil, fmt.Errorf("%s: is no custodian's folder; make one with `zkuc custodian init`", dir)
	}
	return openTrainer(dir)
}

// owner is the custodian in its other role. It is never saved, since the trainer's state has its rows.
func (c *Custodian) owner() (*Owner, *ledger.Owner) {
	o := &Owner{folder: c.folder, ledger: c.ledger, now: c.now}
	o.state = ownerState{States: c.blocks(), IDs: c.custody.IDs, Rounds: len(c.ledger.Rounds)}
	me, _ := c.ledger.Owner(o.name())
	return o, me
}

func (c *Custodian) blocks() []scheme.State {
	if len(c.state.Owners) == 0 {
		return nil
	}
	return c.state.Owners[0].States
}

// Add enrols more rows, which the next round trains on, and returns the number of the first. It refuses
// rows that it holds already. It cannot recognise one that it has forgotten.
func (c *Custodian) Add(data *models.Data) (firstRow int, err error) {
	if err := c.usable(); err != nil {
		return 0, err
	}
	message, ids, err := c.enrolment(data)
	if err != nil {
		return 0, err
	}
	// The ids go first. Any that a crash leaves without rows are dropped when the folder is next opened.
	next := c.custody
	next.IDs = slices.Concat(next.IDs, ids)
	if err := c.store(next); err != nil {
		return 0, err
	}
	admissions, err := c.admit(message)
	if err != nil {
		return 0, err
	}
	return len(next.IDs) - len(ids) + 1, errors.Join(admissions[0].Err, c.settle())
}

// enrolment returns the package for a table, and its rows' ids.
func (c *Custodian) enrolment(data *models.Data) (message []byte, ids []string, err error) {
	o, me := c.owner()
	l, first := c.ledger, 1
	table, err := o.commit(l, data, 0)
	if err != nil {
		return nil, nil, err
	}
	for i, id := range table.IDs {
		if tabular.IsMissing(id) { // or strangers would share a certificate
			table.IDs[i] = ""
		}
	}
	if l.Spec.ID != "" && !slices.ContainsFunc(table.IDs, func(id string) bool { return id != "" }) {
		return nil, nil, fmt.Errorf("the table has no ids, since its column %q is missing or empty, and no customer could be found in it; add them", l.Spec.ID)
	}
	if me != nil {
		planned, err := c.plannedRows()
		if err != nil {
			return nil, nil, err
		}
		if err := refuseRepeats(me, planned, table); err != nil {
			return nil, nil, err
		}
		first = me.LastBlock() + 1
	}
	if err := o.number(l, &table.Enrolment, first); err != nil {
		return nil, nil, err
	}
	message, err = o.pack(table, "")
	return message, table.IDs, err
}

// CustodianStatus describes a custodian's project.
type CustodianStatus struct {
	TrainerStatus
	// Held counts the rows that are not dropped, and WithoutID those of them that no id finds.
	Held      int `json:"held_rows"`
	WithoutID int `json:"rows_without_id"`
	// Promised counts the rows for which a certificate waits, and New those that no round has used.
	Promised int `json:"promised_rows"`
	New      int `json:"new_rows"`
	// NeedsRound means that a certificate, new rows or an amendment wait for one.
	NeedsRound bool `json:"needs_round"`
}

// Status reads nothing but the custodian's own files. Its Due is the earliest of the certificates that wait.
func (c *Custodian) Status() (s CustodianStatus, err error) {
	if s.TrainerStatus, err = c.Trainer.Status(); err != nil {
		return s, err
	}
	for _, row := range c.rows() {
		if !row.Absent {
			s.Held++
		}
		if !row.Absent && row.ID == "" {
			s.WithoutID++
		}
	}
	promised := map[int]bool{}
	s.Pending, s.Due = len(c.custody.Wishes), time.Time{}
	for _, w := range c.custody.Wishes {
		promised[w.Row], s.Due = true, earliest(s.Due, w.Due)
	}
	s.Promised, s.New = len(promised), c.ledger.Rows()-c.ledger.Latest().Rows
	s.NeedsRound = s.Promised > 0 || s.New > 0 || keyless.Of(c.ledger).Amended()
	return s, nil
}
