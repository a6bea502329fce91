package unlearn

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

const (
	exchangeTag  = "zkuc/exchange/1"
	pollInterval = 20 * time.Millisecond

	// The versions have one layout, and masks that do not cancel each other.
	letterVersion      = 2
	firstLetterVersion = 1
	mailboxSuffix      = ".letter"
)

// letter is one move of a federated round. In step n below the number of epochs, the coordinator
// sends that epoch's weights and their commitment, and an owner answers with her masked share. In
// the last step it sends all commitments, and she answers with her proofs.
type letter struct {
	Session     [32]byte
	Round, Step int
	VRF         ecvrf.Proof
	Values      []field.Element
	Commitments []field.Element
	Proved      []round.Proved
}

func weightsLetter(step int, weights *round.Opening) letter {
	return letter{
		Step:        step,
		Values:      append(slices.Clone(weights.Values[0]), weights.Blinder),
		Commitments: []field.Element{weights.Commitment},
	}
}

// isProbe tells the letter with which a coordinator looks for owners of version 1. They wait in
// silence at any other version, but answer a first step even if it has no weights.
func (m *letter) isProbe() bool { return m.Step == 0 && len(m.Values) == 0 }

func (m *letter) describer(l *ledger.Ledger) func(*codec.Codec) {
	return m.describerOf(letterVersion, l)
}

func (m *letter) describerOf(version int, l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Header("letter", version)
		project := l.Project
		c.Fixed(project[:])
		if project != l.Project {
			c.Failf("it belongs to another project")
		}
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

// versionOfLetter reads what letters of all versions start with. It is 0 for anything but a letter
// of this project with room for a signature.
func versionOfLetter(plain []byte, project ledger.Hash) int {
	rest, ok := bytes.CutPrefix(plain, []byte("zkuc letter\n"))
	if !ok || len(rest) < 4+len(project)+len(eddsa.Signature{}) || !bytes.HasPrefix(rest[4:], project[:]) {
		return 0
	}
	return int(binary.BigEndian.Uint32(rest))
}

// mailbox is a file that holds the latest letter in one direction.
func mailbox(exchange, direction string, owner eddsa.PublicKey) string {
	return filepath.Join(exchange, fmt.Sprintf("%s-%x%s", direction, owner, mailboxSuffix))
}

// firstMailbox is where version 1 keeps a mailbox's letters.
func firstMailbox(path string) string { return strings.TrimSuffix(path, mailboxSuffix) }

// post writes for other users to read; the letter is encrypted.
func post(path string, signed []byte, recipient string) error {
	data, err := sealed.To(signed, recipient)
	if err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), files.Write(path, data, files.Public))
}

// inbox is the receiving end of a mailbox.
type inbox struct {
	folder       *folder
	ledger       *ledger.Ledger
	path, sender string
	// signed checks the sender's signature, and wanted picks the letter that is due.
	signed func(plain []byte) bool
	wanted func(m *letter) bool
	// live tells whether a letter of version 1 shows that the sender runs that version now.
	live func(m *letter) bool
}

// await returns the first letter that is wanted, and fails at one that the sender wrote in another
// version. Anything else is left over or forged.
func (in inbox) await(ctx context.Context) (*letter, error) {
	seen := map[string][]byte{}
	for {
		for _, path := range []string{in.path, firstMailbox(in.path)} {
			data, err := files.Read(path, MaxMessageBytes)
			if err != nil || bytes.Equal(data, seen[path]) {
				continue
			}
			seen[path] = data
			if m, err := in.open(path, data); m != nil || err != nil {
				return m, err
			}
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("stopped while waiting for %s: %w", in.path, context.Cause(ctx))
		case <-time.After(pollInterval):
		}
	}
}

// open returns neither a letter nor an error for a file that is to be passed over.
func (in inbox) open(path string, data []byte) (*letter, error) {
	plain, _ := sealed.Open(data, in.folder.identity) // what does not open has no version
	version := versionOfLetter(plain, in.ledger.Project)
	if version == 0 || !in.signed(plain) {
		return nil, nil
	}
	m := new(letter)
	decoded := codec.Decode(plain, m.describerOf(version, in.ledger)) == nil
	switch {
	case version > letterVersion:
		return nil, fmt.Errorf("%s: %s writes letters of version %d, and this zkuc reads version %d; upgrade zkuc",
			path, in.sender, version, letterVersion)
	case decoded && version == firstLetterVersion && in.live(m):
		return nil, fmt.Errorf("%s: %s writes letters of version 1, whose masks are unsafe, and must upgrade zkuc; "+
			"if that is done, delete this file and start again", path, in.sender)
	case decoded && version == letterVersion && in.wanted(m):
		return m, nil
	}
	return nil, nil
}
