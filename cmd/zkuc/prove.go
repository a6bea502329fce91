package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/field"
)

// subjectFlags says what a witness is about.
type subjectFlags struct {
	tableFlags
	model    string
	firstRow int
}

func (f *subjectFlags) add(command *cobra.Command) {
	f.addWithMask(command)
	command.Flags().StringVar(&f.model, "model", "", "start from the weights in this `file`, not the initial ones")
	command.Flags().IntVar(&f.firstRow, "row", 1, "start at this row of the table")
}

// openFor opens a folder whose circuit takes one batch, if the task will fit.
func openFor(c *console, dir string, task folder.Task) (*workdir.Dir, error) {
	d, err := workdir.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := d.OneInstance(); err != nil {
		return nil, err
	}
	return d, afford(c, d.Dir, task)
}

func (f *subjectFlags) subject(c *console, d *workdir.Dir, table string) (s workdir.Subject, err error) {
	if f.model != "" {
		if s.Model, err = workdir.LoadModel(f.model); err != nil {
			return s, err
		}
	}
	f.Unlabeled, s.FirstRow = d.Circuit == workdir.Predict, f.firstRow
	s.Data, err = f.openMasked(c, d.Learner.Spec(), table)
	return s, err
}

func witnessCommand(c *console) *cobra.Command {
	var flags subjectFlags
	command := c.command("witness DIR DATA", "Compute a circuit's witness for the table's first batch",
		"  zkuc witness build table.csv --mask request.yaml", 2, 2, func(args []string) error {
			d, err := openFor(c, args[0], folder.Compiling)
			if err != nil {
				return err
			}
			subject, err := flags.subject(c, d, args[1])
			if err != nil {
				return err
			}
			c.begin("computing the witness")
			saved, err := d.SaveWitness(subject)
			if err != nil {
				return err
			}
			if saved.DisplacedProof {
				c.warn("public.json now belongs to this witness, and no longer to the proof in %s", d.Path)
			}
			c.say("%s: wrote %s. The witness is secret.\n", d.Path, strings.Join(saved.Files, ", "))
			return result(c, struct {
				tableReport
				Files   []string `json:"files"`
				Public  []string `json:"public"`
				Seconds float64  `json:"witness_seconds"`
			}{reportOf(subject.Data), saved.Files, field.Decimals(saved.Public), saved.Seconds})
		})
	flags.add(command)
	return command
}

type proved struct {
	*tableReport
	Seconds        float64  `json:"prove_seconds"`
	WitnessSeconds float64  `json:"witness_seconds"`
	Bytes          int      `json:"proof_bytes"`
	Development    bool     `json:"development"`
	Public         []string `json:"public,omitempty"`
}

func reportProof(c *console, dir string, p *workdir.Proved) proved {
	c.say("%s: proved in %.3f s; the proof has %d bytes\n", dir, p.Seconds, p.Bytes)
	out := proved{Seconds: p.Seconds, WitnessSeconds: p.WitnessSeconds, Bytes: p.Bytes, Development: p.Development}
	if p.Witness != nil {
		out.Public = field.Decimals(p.Witness.Public())
	}
	return out
}

func zkeyFlags(command *cobra.Command, prover *backend.ProverChoice) {
	command.Flags().StringVar(&prover.Key, "zkey", "", "a .zkey `file` to use in place of the folder's")
	command.Flags().BoolVar(&prover.Force, "force", false, "replace the folder's verification_key.json even if zkuc did not make it")
}

func proveCommand(c *console) *cobra.Command {
	var flags subjectFlags
	var prover backend.ProverChoice
	var wtns string
	command := c.command("prove DIR DATA", "Prove a step on the table's first batch", `  zkuc prove build table.csv --mask request.yaml
  zkuc prove build table.csv --prover rapidsnark
  zkuc prove out --zkey circuit.zkey --wtns witness.wtns`, 1, 2, func(args []string) error {
		if (len(args) == 2) == (wtns != "") {
			return errors.New("give either a table or --wtns; see `zkuc prove --help`")
		}
		ctx, stop := context.Background(), func() {}
		if prover.Name != backend.Native {
			ctx, stop = interruptible() // so that the witness file is removed
		}
		defer stop()
		prepareHeap()
		c.begin("proving")
		if wtns != "" {
			p, err := workdir.ProveWtns(ctx, args[0], wtns, prover)
			if err != nil {
				return err
			}
			return result(c, reportProof(c, args[0], p))
		}
		d, err := openFor(c, args[0], folder.Proving)
		if err != nil {
			return err
		}
		var subject workdir.Subject
		p, err := d.ReadAndProve(ctx, func() (_ workdir.Subject, err error) {
			subject, err = flags.subject(c, d, args[1])
			return subject, err
		}, prover)
		if err != nil {
			return err
		}
		out, table := reportProof(c, d.Path, p), reportOf(subject.Data)
		out.tableReport = &table
		return result(c, out)
	})
	flags.add(command)
	choice(command, &prover.Name, "prover", backend.Native, `for a .zkey: "native", "rapidsnark" or "snarkjs"`, backend.Native, "rapidsnark", "snarkjs")
	command.Flags().StringVar(&prover.Path, "prover-path", "", "that prover's executable, if it is not on PATH")
	zkeyFlags(command, &prover)
	command.Flags().StringVar(&wtns, "wtns", "", "prove this .wtns `file` in place of a table")
	return command
}

func exportCommand(c *console) *cobra.Command {
	var options workdir.ExportOptions
	command := c.command("export DIR --format FORMAT -o OUT", "Write a Solidity verifier and calldata, or snarkjs's JSON files", `  zkuc export build --format solidity -o contract
  zkuc export build --format snarkjs -o for-snarkjs`, 1, 1, func(args []string) error {
		names, key, err := workdir.Export(args[0], options)
		if err != nil {
			return err
		}
		c.say("wrote %s\n", strings.Join(names, ", "))
		development := key != nil && key.Development()
		if development && key.Degenerate() {
			c.warn(keytrust.DegenerateWarning)
		} else if development {
			c.warn(developmentWarning)
		}
		return result(c, struct {
			Files       []string `json:"files"`
			Development bool     `json:"development"`
		}{names, development})
	})
	choice(command, &options.Format, "format", workdir.Solidity, `"solidity" or "snarkjs"`, workdir.Solidity, workdir.SnarkJS)
	outFlag(command, &options.Out, "the `folder` to write (default: DIR/FORMAT)")
	command.Flags().BoolVar(&options.Force, "force", false, "replace a key or a contract that zkuc did not make")
	return command
}
