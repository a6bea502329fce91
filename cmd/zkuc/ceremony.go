package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn"
)

func ceremonyCommand(c *console) *cobra.Command {
	return parent("ceremony", "Make Groth16 keys with several parties", `  zkuc ceremony begin build --ptau FILE -o transcript
  zkuc ceremony contribute transcript --name "first party"
  zkuc ceremony verify build transcript --ptau FILE
  zkuc ceremony finish build transcript --ptau FILE`, beginCommand(c), contributeCommand(c), verifyCeremonyCommand(c), finishCommand(c))
}

func ptauFlag(command *cobra.Command, value *string) {
	command.Flags().StringVar(value, "ptau", "", "the snarkjs powers-of-tau `file`")
	required(command, "ptau")
}

func beginCommand(c *console) *cobra.Command {
	var ptau, out string
	command := c.command("begin DIR --ptau FILE -o TRANSCRIPT", "Start a transcript for a compiled folder",
		"  zkuc ceremony begin build --ptau ppot_0080_15.ptau -o transcript", 1, 1, func(args []string) error {
			if files.Exists(out) {
				return fmt.Errorf("%s: exists, and may hold contributions; choose another name", out)
			}
			d, err := workdir.Open(args[0])
			if err != nil {
				return err
			}
			c.begin("preparing the ceremony")
			powers, err := loadPowers(c, d.Dir, ptau)
			if err != nil {
				return err
			}
			ceremony, err := d.BeginCeremony(powers)
			if err != nil {
				return err
			}
			if err := files.Write(out, ceremony.Bytes(), files.Public); err != nil {
				return err
			}
			c.say("%s: begun. Pass it from party to party; each runs `zkuc ceremony contribute`.\n", out)
			return result(c, written{out})
		})
	ptauFlag(command, &ptau)
	outFlag(command, &out, "the transcript `file` to write")
	required(command, "out")
	return command
}

// written is the JSON of a command whose result is one file.
type written struct {
	File string `json:"file"`
}

// readCeremony asks each target that has ceremonies, since a transcript names none.
func readCeremony(path string) (backend.Ceremony, error) {
	var refusals []error
	for _, target := range backend.Those[backend.Ceremonial](backends.Targets) {
		ceremony, err := target.ReadCeremony(path)
		if err == nil {
			return ceremony, nil
		}
		refusals = append(refusals, err)
	}
	return nil, errors.Join(refusals...)
}

func contributeCommand(c *console) *cobra.Command {
	var name string
	command := c.command("contribute TRANSCRIPT --name NAME", "Add your randomness to a transcript",
		`  zkuc ceremony contribute transcript --name "first party"`, 1, 1, func(args []string) error {
			ceremony, err := readCeremony(args[0])
			if err != nil {
				return err
			}
			c.begin("contributing")
			own, err := ceremony.Contribute(name)
			if err != nil {
				return err
			}
			if err := files.Write(args[0], ceremony.Bytes(), files.Public); err != nil {
				return err
			}
			c.say("Contributed. Keep this receipt. Look for it with `zkuc ceremony verify --find`, and name it to\n"+
				"`zkuc audit` and `zkuc owner join` with --contribution:\n%x\n", own.Receipt)
			return result(c, keytrust.Contributions(own)[0])
		})
	command.Flags().StringVar(&name, "name", "", "a public name for your contribution")
	required(command, "name")
	return command
}

// derive verifies a transcript, and lists its contributions.
func derive(c *console, d *workdir.Dir, transcript, ptau string) ([]backend.ProvingKey, keytrust.Report, error) {
	ceremony, err := readCeremony(transcript)
	if err != nil {
		return nil, keytrust.Report{}, err
	}
	c.begin("verifying the ceremony")
	powers, err := d.LoadPowers(ptau)
	if err != nil {
		return nil, keytrust.Report{}, err
	}
	keys, err := powers.Keys(ceremony)
	if err != nil {
		return nil, keytrust.Report{}, fmt.Errorf("%s: %w", transcript, err)
	}
	r := keytrust.Derived(powers, ceremony, keys)
	rows := [][]string{{"turn", "receipt", "name"}}
	for i, turn := range r.Contributions {
		rows = append(rows, []string{strconv.Itoa(i + 1), turn.Receipt, strconv.Quote(turn.Name)})
	}
	c.table(rows)
	return keys, r, nil
}

func verifyCeremonyCommand(c *console) *cobra.Command {
	var ptau, find string
	var trust unlearn.Trust
	command := c.command("verify DIR TRANSCRIPT --ptau FILE", "Check a transcript, and find your contribution in it",
		"  zkuc ceremony verify build transcript --ptau FILE --find RECEIPT", 2, 2, func(args []string) error {
			receipts, err := keytrust.ParseReceipts(trust.Contributions)
			if err != nil {
				return err
			}
			d, err := workdir.Open(args[0])
			if err != nil {
				return err
			}
			_, r, err := derive(c, d, args[1], ptau)
			if err != nil {
				return err
			}
			if find != "" {
				at := slices.IndexFunc(r.Contributions, func(turn keytrust.Contribution) bool { return strings.EqualFold(turn.Receipt, find) })
				if at < 0 {
					return verdict.Refusef("%s: is valid, but has no contribution with that receipt", args[1])
				}
				receipts = append(receipts, r.Contributions[at].Receipt)
			}
			c.say("The transcript is valid.\n")
			r = r.Grade(d.Backend, receipts)
			err = judgeTrust(c, r, trust)
			return errors.Join(err, result(c, struct {
				outcome
				Contributions []keytrust.Contribution `json:"contributions"`
				Keys          keytrust.Report         `json:"keys"`
			}{outcomeOf(err), r.Contributions, r}))
		})
	ptauFlag(command, &ptau)
	command.Flags().StringVar(&find, "find", "", "fail unless this `receipt` is among the contributions")
	levelFlags(command, &trust)
	return command
}

func finishCommand(c *console) *cobra.Command {
	var ptau string
	var force bool
	command := c.command("finish DIR TRANSCRIPT --ptau FILE", "Check a transcript, and write its keys",
		"  zkuc ceremony finish build transcript --ptau FILE", 2, 2, func(args []string) error {
			start := time.Now()
			d, err := workdir.Open(args[0])
			if err == nil && !force {
				err = d.GuardKeys()
			}
			if err != nil {
				return err
			}
			keys, r, err := derive(c, d, args[1], ptau)
			if err != nil {
				return err
			}
			if err := d.SaveKeys(keys); err != nil {
				return err
			}
			warnOfUnknownFile(c, ptau, r.PublicFile)
			c.say("Names prove nothing. A verdict under these keys is green only for someone who names a receipt above.\n")
			return reportKeys(c, d.Dir, keysWritten{Development: r.Development, PublicFile: r.PublicFile}, start)
		})
	ptauFlag(command, &ptau)
	command.Flags().BoolVar(&force, "force", false, forceUsage)
	return command
}
