package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn"
)

type roundFlags struct {
	unlearn.RoundOptions
	queue queueFlags
	pulse string
}

func (f *roundFlags) add(command *cobra.Command) {
	f.queue.add(command)
	command.Flags().IntVar(&f.Parallel, "parallel", 0, "proofs under way at once (default: 1; with keys, by cores and memory; with --queue, 16, or 64 with keys)")
	command.Flags().BoolVar(&f.Full, "full", false, "retrain every shard, changed or not")
	command.Flags().StringVar(&f.pulse, "pulse", "", "drand's JSON `file` with the beacon pulse that the round needs")
}

func roundCommand(c *console) *cobra.Command {
	var flags roundFlags
	command := sizedAction(c, "round DIR", "Apply the requests, retrain, prove it, and erase what came before", `  zkuc trainer round trainer
  zkuc trainer round trainer --queue postgres://zkuc@db/zkuc --worker age1...
  zkuc trainer round trainer --pulse pulse.json`, 1, 1, func(t *unlearn.Trainer, _ []string) error { return flags.run(c, t.Round) })
	flags.add(command)
	command.Flags().StringVar(&flags.Exchange, "exchange", "", "in a federation, the `folder` shared with the owners")
	return command
}

func (f *roundFlags) run(c *console, round func(context.Context, unlearn.RoundOptions) (unlearn.RoundResult, error)) (err error) {
	if f.Pulses, err = readOptional(f.pulse, files.MaxJSONBytes); err != nil {
		return err
	}
	ctx, stop := interruptible()
	defer stop()
	collectSooner()
	start := time.Now()
	f.Queue, f.Progress = f.queue.queue(c), c.begin("proofs")
	r, err := round(ctx, f.RoundOptions)
	if err != nil && ctx.Err() != nil {
		return errors.New("the round was interrupted; run it again to go on")
	} else if err != nil {
		return err
	}
	c.say("Round %d is on the ledger: %s in %.1f s. The old rows and model are erased.\n", r.Number, text.Count(r.Proofs, "proof"), seconds(start))
	if r.Resumed > 0 {
		c.say("%d of them were kept from an interrupted attempt.\n", r.Resumed)
	}
	describeFlags(c, "It flagged", r.Flags)
	for _, layer := range r.Saturated {
		c.warn("weights of layer %s saturated at the spec's bound; the round is valid, and the model may be poor", layer)
	}
	return result(c, struct {
		unlearn.RoundResult
		Seconds float64 `json:"round_seconds"`
	}{r, seconds(start)})
}

// describeNextRound takes the name of what promises it.
func describeNextRound(c *console, s unlearn.TrainerStatus, promise string) {
	if !s.Due.IsZero() {
		c.say("A %s promises it by %s.\n", promise, s.Due.Format(time.RFC3339))
	}
	if s.Resumable > 0 {
		c.say("An interrupted round has made %s, and will go on from there.\n", text.Count(s.Resumable, "proof"))
	}
	if s.Pulse > 0 {
		c.say("It needs quicknet pulse %d, due at %s.\n", s.Pulse, s.PulseDue.Format(time.RFC3339))
	}
}

func dueFlag(command *cobra.Command, days *uint16) {
	command.Flags().Uint16Var(days, "due-days", 30, "promise the round within this many days")
}

func dueWithin(days uint16) (time.Duration, error) {
	if days < 1 || days > 365 {
		return 0, errors.New("--due-days must be from 1 to 365")
	}
	return time.Duration(days) * 24 * time.Hour, nil
}
