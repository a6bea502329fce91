package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn"
)

// maxKeyFileBytes limits a recovery key, and a change of keys.
const maxKeyFileBytes = 4 << 10

func rekeyOutFlag(command *cobra.Command, out *string) {
	outFlag(command, out, "the `file` for the trainer")
	required(command, "out")
	run := command.RunE
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := spareKeys(*out, args[0]); err != nil {
			return err
		}
		return run(command, args)
	}
}

// spareKeys refuses an output that would replace a recovery key, or a file of her folder.
func spareKeys(out, dir string) error {
	if old, err := files.Read(out, maxKeyFileBytes); err == nil && bytes.HasPrefix(old, []byte("zkuc recovery key\n")) {
		return fmt.Errorf("%s: is a recovery key, and would be lost; write to another file", out)
	}
	if !files.Exists(dir) {
		return nil
	}
	return checkCopyPlace(out, dir)
}

func writeRekey(c *console, out string, message []byte) error {
	if err := files.Write(out, message, files.Public); err != nil {
		return fmt.Errorf("%w; run the command again", err)
	}
	c.say("%s: signed. Send it to the trainer; it counts once it is on the ledger. Back up your folder again.\n", out)
	return result(c, written{out})
}

func rotateCommand(c *console) *cobra.Command {
	var out string
	command := ownerAction(c, "rotate DIR -o FILE", "Replace your signing key", "  zkuc owner rotate me -o new-key", 1, func(o *unlearn.Owner, _ []string) error {
		message, err := o.Rotate(context.Background())
		if err != nil {
			return err
		}
		return writeRekey(c, out, message)
	})
	command.Long = "Makes a new signing key. Once the trainer has recorded it, the old key and all earlier backups of\nyour folder sign nothing. It needs ledger version 2."
	rekeyOutFlag(command, &out)
	return command
}

func recoveryCommand(c *console) *cobra.Command {
	var out, key, present string
	var command *cobra.Command
	command = ownerAction(c, "recovery DIR --key FILE -o FILE", "Name a recovery key, which can replace a lost or stolen key",
		"  zkuc owner recovery me --key recovery.key -o new-recovery", 1, func(o *unlearn.Owner, _ []string) error {
			if files.Exists(key) || filepath.Clean(key) == filepath.Clean(out) {
				return fmt.Errorf("%s: is there already, or is also -o; name a new file for the key", key)
			}
			presentFile, err := readOptional(present, maxKeyFileBytes)
			if err := errors.Join(err, spareInputs([]string{out}, present), checkCopyPlace(key, command.Flags().Arg(0))); err != nil {
				return err
			}
			keyFile, message, err := o.NameRecoveryKey(context.Background(), presentFile)
			if err != nil {
				return err
			}
			if err := files.Create(key, keyFile, files.Secret); err != nil {
				return err
			}
			c.say("%s: your recovery key. Keep it secret, and apart from your folder: it can take over your rows.\n", key)
			return writeRekey(c, out, message)
		})
	command.Flags().StringVar(&key, "key", "", "the new `file` to write the recovery key to")
	command.Flags().StringVar(&present, "replace", "", "the `file` of your present recovery key, which alone can name another")
	required(command, "key")
	rekeyOutFlag(command, &out)
	return command
}

func recoverCommand(c *console) *cobra.Command {
	var out, key, ledger string
	command := c.command("recover DIR --key FILE -o FILE", "Replace a lost or stolen key, with your recovery key", `  zkuc owner recover me --key recovery.key -o new-key
  zkuc owner recover new-folder --ledger ledger --key recovery.key -o new-key`, 1, 1, func(args []string) error {
		keyFile, err := files.Read(key, maxKeyFileBytes)
		if err := errors.Join(err, spareInputs([]string{out}, key)); err != nil {
			return err
		}
		o, err := unlearn.NewOwner(args[0])
		if err != nil {
			return err
		}
		defer o.Close()
		o.Ledger = ledger
		c.begin("auditing the ledger")
		message, err := o.Recover(context.Background(), keyFile)
		if err != nil {
			return err
		}
		return writeRekey(c, out, message)
	})
	command.Long = "Makes a new signing key, in your folder or in a new one. The trainer's answer to your next\n`zkuc owner request` gives a new folder your rows, without their ids."
	command.Flags().StringVar(&key, "key", "", "the `file` from \"zkuc owner recovery\"")
	command.Flags().StringVar(&ledger, "ledger", "", "the ledger's `folder` or URL, which a new folder needs")
	required(command, "key")
	rekeyOutFlag(command, &out)
	return command
}

func rekeyCommand(c *console) *cobra.Command {
	return trainerAction(c, "rekey DIR FILE", "Put an owner's change of keys on the ledger", "  zkuc trainer rekey trainer new-key", 2, 2, func(t *unlearn.Trainer, args []string) error {
		change, err := files.Parse(args[0], maxKeyFileBytes, t.Rekey)
		if err != nil {
			return err
		}
		if change.Waits {
			c.say("The new keys of owner %.12s go on the ledger after the round that is promised to her.\n", change.Owner)
		} else {
			c.say("The new keys of owner %.12s are on the ledger.\n", change.Owner)
		}
		return result(c, change)
	})
}
