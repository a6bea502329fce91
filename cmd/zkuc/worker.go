package main

import (
	"errors"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/unlearn"
)

func workerCommand(c *console) *cobra.Command {
	w := unlearn.Worker{Log: c.log}
	var printKey bool
	var command *cobra.Command
	command = c.command("worker --queue URL", "Prove rounds' jobs from a PostgreSQL queue", `  zkuc worker --print-key
  zkuc worker --queue postgres://zkuc@db/zkuc`, 0, 0, func([]string) error {
		badParallel := command.Flags().Changed("parallel") && w.Parallel < 1
		if w.Identity == "" || w.Cache == "" || badParallel || w.Timeout < time.Second {
			return errors.New("a worker needs --identity, --cache, a --parallel of 1 or more, and a --job-timeout of 1s or more")
		}
		key, err := w.Key()
		if err != nil {
			return err
		}
		if printKey {
			c.say("%s\n", key)
			return result(c, publicKey{key})
		}
		c.log("a trainer admits this worker with --worker " + key)
		ctx, stop := interruptible()
		defer stop()
		if err := w.Run(ctx); err != nil {
			return err
		}
		return result(c, publicKey{key})
	})
	command.Long = "Proves jobs until it is interrupted. A worker sees the rows and weights of the jobs that it proves,\nso it must be as trusted with them as the trainer is."
	flags := command.Flags()
	flags.StringVar(&w.URL, "queue", "", "the PostgreSQL `URL`")
	flags.BoolVar(&printKey, "print-key", false, "print the worker's public key, and stop")
	flags.StringVar(&w.Identity, "identity", workerIdentity(), "the worker's secret key `file`, made if it is missing")
	flags.StringVar(&w.Cache, "cache", userFolder(os.UserCacheDir, "keys"), "the `folder` for proving keys")
	flags.IntVar(&w.Parallel, "parallel", 0, "proofs under way at once (default: 1 segment; with keys, one for each core, up to 4)")
	flags.DurationVar(&w.Timeout, "job-timeout", 5*time.Minute, "the longest that a proof should take; soon after it, the job goes to another worker too")
	command.MarkFlagsOneRequired("queue", "print-key")
	return command
}
