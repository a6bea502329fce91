package unlearn

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/ecvrf"
	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/sealed"
)

const (
	exchangeTag  = "zkuc/exchange/1"
	pollInterval = 20 * time.Millisecond
)

// letter is one move of a federated round. In step n below the number of epochs, the coordinator
// sends that epoch's weights and an owner answers with her masked share. In the last step it
// sends all commitments, and she answers with her proofs.
type letter struct {
	Session     [32]byte
	Round, Step int
	VRF         ecvrf.Proof
	Values      []field.Element
	Commitments []field.Element
	Proved      []round.Proved
}

func (m *letter) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "letter", l.Project)
		c.Fixed(m.Session[:])
		count(c, &m.Round)
		count(c, &m.Step)
		c.Fixed(m.VRF[:])
		c.Elements(&m.Values)
		c.Elements(&m.Commitments)
		codec.List(c, &m.Proved, func(p *round.Proved) { p.Describe(c) })
		signatureSpace(c)
	}
}

// mailbox is a file that holds the latest letter in one direction.
func mailbox(exchange, direction string, owner eddsa.PublicKey) string {
	return filepath.Join(exchange, fmt.Sprintf("%s-%x", direction, owner))
}

// post writes for other users to read; the letter is encrypted.
func post(path string, signed []byte, recipient string) error {
	data, err := sealed.To(signed, recipient)
	if err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), files.Write(path, data, files.Public))
}

// await returns the first letter that wanted accepts. Anything else is left over or forged.
func (f *folder) await(ctx context.Context, l *ledger.Ledger, path string, wanted func(m *letter, plain []byte) bool) (*letter, error) {
	var seen []byte
	for {
		if data, err := files.Read(path, MaxMessageBytes); err == nil && !bytes.Equal(data, seen) {
			m := new(letter)
			if plain, err := f.receive(data, m.describer(l)); err == nil && wanted(m, plain) {
				return m, nil
			}
			seen = data
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("stopped while waiting for %s: %w", path, context.Cause(ctx))
		case <-time.After(pollInterval):
		}
	}
}

// epochs cuts a federated plan's jobs after each update.
func epochs(p *round.Plan) (out [][]int) {
	var jobs []int
	for i, job := range p.Jobs {
		if jobs = append(jobs, i); job.Circuit == round.Update {
			out, jobs = append(out, jobs), nil
		}
	}
	return out
}

// weightsSlot is the slot of the weights that an epoch starts from.
func weightsSlot(p *round.Plan, epoch []int) round.Slot { return p.Jobs[epoch[len(epoch)-1]].Slots[1] }

// proveOwn proves one party's jobs, all of which it has rehearsed.
func proveOwn(ctx context.Context, p *prover, s *round.Session, statement *round.Statement, party int, progress Progress) ([]round.Proved, error) {
	own := jobsOf(s.Plan, party)
	proved, run := make([]round.Proved, len(own)), p.start(ctx, statement, len(own), progress)
	for at, job := range own {
		run.prove(s, job, func(p round.Proved) error {
			proved[at] = p
			return nil
		})
	}
	return proved, run.wait()
}

func jobsOf(p *round.Plan, party int) (jobs []int) {
	for i, job := range p.Jobs {
		if job.Party == party {
			jobs = append(jobs, i)
		}
	}
	return jobs
}
