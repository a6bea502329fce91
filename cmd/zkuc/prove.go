package main

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/internal/workdir"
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

func (f *subjectFlags) open(c *console, dir, table string) (d *workdir.Dir, s workdir.Subject, err error) {
	if d, err = workdir.Open(dir); err != nil {
		return nil, s, err
	}
	if f.model != "" {
		if s.Model, err = workdir.LoadModel(f.model); err != nil {
			return nil, s, err
		}
	}
	f.Unlabeled, s.FirstRow = d.Circuit == workdir.Predict, f.firstRow
	s.Data, err = f.readMasked(c, d.Learner.Spec(), table)
	return d, s, err
}

func witnessCommand(c *console) *cobra.Command {
	var flags subjectFlags
	command := c.command("witness DIR DATA", "Compute a circuit's witness for the table's first batch",
		"  zkuc witness build table.csv --mask request.yaml", 2, 2, func(args []string) error {
			d, subject, err := flags.open(c, args[0], args[1])
			if err != nil {
				return err
			}
			c.begin("computing the witness")
			saved, err := d.SaveWitness(subject)
			if err != nil {
				return err
			}
			if d.IsPortable() && workdir.HasProof(d.Path) {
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

func proveCommand(c *console) *cobra.Command {
	var flags subjectFlags
	var prover workdir.Prover
	var wtns string
	command := c.command("prove DIR DATA", "Prove a step on the table's first batch", `  zkuc prove build table.csv --mask request.yaml
  zkuc prove build table.csv --prover rapidsnark
  zkuc prove out --zkey circuit.zkey --wtns witness.wtns`, 1, 2, func(args []string) error {
		if (len(args) == 2) == (wtns != "") {
			return errors.New("give either a table or --wtns; see `zkuc prove --help`")
		}
		ctx, stop := context.Background(), func() {}
		if prover.Name != workdir.Native {
			ctx, stop = interruptible() // so that the witness file is removed
		}
		defer stop()
		if c.begin("proving"); wtns != "" {
			p, err := workdir.ProveWtns(ctx, args[0], wtns, prover)
			if err != nil {
				return err
			}
			return result(c, reportProof(c, args[0], p))
		}
		d, subject, err := flags.open(c, args[0], args[1])
		if err != nil {
			return err
		}
		p, err := d.Prove(ctx, subject, prover)
		if err != nil {
			return err
		}
		out, table := reportProof(c, d.Path, p), reportOf(subject.Data)
		out.tableReport = &table
		return result(c, out)
	})
	flags.add(command)
	choice(command, &prover.Name, "prover", workdir.Native, `for a .zkey: "native", "rapidsnark" or "snarkjs"`, workdir.Native, "rapidsnark", "snarkjs")
	command.Flags().StringVar(&prover.Path, "prover-path", "", "that prover's executable, if it is not on PATH")
	command.Flags().StringVar(&prover.ZKey, "zkey", "", "a .zkey `file` to use in place of the folder's")
	command.Flags().StringVar(&wtns, "wtns", "", "prove this .wtns `file` in place of a table")
	return command
}

func verifyCommand(c *console) *cobra.Command {
	var model string
	command := c.command("verify DIR", "Check a proof", `  zkuc verify build
  zkuc verify build --model COMMITMENT`, 1, 1, func(args []string) error {
		start := time.Now()
		s, err := workdir.LoadStored(args[0], true)
		if err != nil {
			return err
		}
		if err := s.Key.Verify(s.Proof, s.Public); err != nil {
			return verdict.Refusef("%s: %w", args[0], err)
		}
		took, named := seconds(start), s.Named()
		if model != "" && !slices.Equal(slices.Concat(named["model"], named["weights_after"]), []string{model}) {
			return verdict.Refusef("%s: the proof holds, but not for the model with that commitment", args[0])
		}
		c.say("%s: the proof is valid\n", args[0])
		for _, name := range slices.Sorted(maps.Keys(named)) {
			c.say("  %s: %s\n", name, strings.Join(named[name], " "))
		}
		var said *prediction
		if s.Dir != nil && s.Dir.Circuit == workdir.Predict {
			features, outputs := s.Dir.Learner.DecodePrediction(s.Public)
			said = describePrediction(c, s.Dir.Learner.Spec(), features, outputs)
		}
		if s.Key.Development() {
			c.warn(developmentWarning)
		}
		return result(c, struct {
			outcome
			Development bool                `json:"development"`
			Signals     map[string][]string `json:"public_signals"`
			Prediction  *prediction         `json:"prediction,omitempty"`
			Bytes       int                 `json:"proof_bytes"`
			Seconds     float64             `json:"verify_seconds"`
		}{outcomeOf(nil), s.Key.Development(), named, said, len(s.Proof.Body), took})
	})
	command.Long = "Checks the proof in a folder that zkuc wrote, or in one that holds only snarkjs's proof.json,\npublic.json and verification_key.json."
	command.Flags().StringVar(&model, "model", "", "also require this `commitment` of a prediction's model, or of a step's new weights")
	return command
}

func exportCommand(c *console) *cobra.Command {
	var format, out string
	command := c.command("export DIR --format FORMAT -o OUT", "Write a Solidity verifier and calldata, or snarkjs's JSON files", `  zkuc export build --format solidity -o contract
  zkuc export build --format snarkjs -o for-snarkjs`, 1, 1, func(args []string) error {
		names, development, err := workdir.Export(args[0], format, out)
		if err != nil {
			return err
		}
		c.say("wrote %s\n", strings.Join(names, ", "))
		if development {
			c.warn(developmentWarning)
		}
		return result(c, struct {
			Files []string `json:"files"`
		}{names})
	})
	choice(command, &format, "format", workdir.Solidity, `"solidity" or "snarkjs"`, workdir.Solidity, workdir.SnarkJS)
	outFlag(command, &out, "the `folder` to write (default: DIR/FORMAT)")
	return command
}
