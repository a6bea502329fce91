package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn"
)

type verified struct {
	outcome
	Development bool                `json:"development"`
	Keys        keytrust.Report     `json:"keys"`
	Signals     map[string][]string `json:"public_signals"`
	Prediction  *prediction         `json:"prediction,omitempty"`
	Bytes       int                 `json:"proof_bytes"`
	Seconds     float64             `json:"verify_seconds"`
}

func verifyCommand(c *console) *cobra.Command {
	var model string
	var trust unlearn.Trust
	command := c.command("verify DIR", "Check a proof", `  zkuc verify build
  zkuc verify build --model COMMITMENT
  zkuc verify build --ptau FILE --transcript FILE --contribution RECEIPT --strict`, 1, 1, func(args []string) error {
		start := time.Now()
		s, err := workdir.LoadStored(args[0])
		if err != nil {
			return err
		}
		if err := s.Verifier.Verify(s.Body, s.Public); err != nil {
			return verdict.Refusef("%s: %w", args[0], err)
		}
		out := verified{Seconds: seconds(start), Signals: s.Named(), Bytes: len(s.Body)}
		out.Development = s.Key != nil && s.Key.Development()
		if model != "" && !slices.Equal(slices.Concat(out.Signals["model"], out.Signals["weights_after"]), []string{model}) {
			return verdict.Refusef("%s: the proof holds, but not for the model with that commitment", args[0])
		}
		if out.Keys, err = judgeFolderKey(c, args[0], s, trust); err != nil {
			return err
		}
		c.say("%s: the proof is valid\n", args[0])
		for _, name := range slices.Sorted(maps.Keys(out.Signals)) {
			c.say("  %s: %s\n", name, strings.Join(out.Signals[name], " "))
		}
		if s.Dir.Circuit == workdir.Predict {
			features, outputs := s.Dir.Learner.DecodePrediction(s.Public)
			out.Prediction = describePrediction(c, s.Dir.Learner.Spec(), features, outputs)
		}
		err = judgeTrust(c, out.Keys, trust)
		out.outcome = outcomeOf(err)
		return errors.Join(err, result(c, out))
	})
	command.Long = "Checks the proof in a folder that zkuc wrote, or in one that holds only snarkjs's proof.json,\npublic.json and verification_key.json."
	command.Flags().StringVar(&model, "model", "", "also require this `commitment` of a prediction's model, or of a step's new weights")
	confirmFlags(command, &trust)
	return command
}

// judgeFolderKey confirms the folder's key against the folder's spec, if its sources are named.
func judgeFolderKey(c *console, dir string, s workdir.Stored, trust unlearn.Trust) (keytrust.Report, error) {
	receipts, err := keytrust.ParseReceipts(trust.Contributions)
	if s.Dir.Backend.Info().Keyless {
		return keytrust.Keyless(), err
	}
	sources := keytrust.Sources{PowersOfTau: trust.PowersOfTau, Transcript: trust.Transcript}
	if err != nil || !sources.Given() {
		return keytrust.Unconfirmed(s.Key), err
	}
	if _, ok := s.Dir.Backend.(backend.Interchange); ok {
		return keytrust.Report{}, fmt.Errorf("%s: zkuc cannot confirm a key in snarkjs's format; use `snarkjs zkey verify`", dir)
	}
	c.begin("confirming the key")
	r, _, err := sources.Confirm(s.Dir.Dir, []backend.VerifyingKey{s.Key})
	return r.Grade(s.Dir.Backend, receipts), err
}
