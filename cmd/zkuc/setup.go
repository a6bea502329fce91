package main

import (
	"errors"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
)

const (
	developmentWarning = keytrust.DevelopmentWarning
	forceUsage         = "replace keys even if they are not development keys that zkuc made"
)

type keysWritten struct {
	Development bool    `json:"development"`
	KeyBytes    int64   `json:"key_bytes"`
	Seconds     float64 `json:"setup_seconds"`
	PublicFile  string  `json:"public_file,omitempty"`
}

func setupCommand(c *console) *cobra.Command {
	var dev, force bool
	var ptau string
	command := c.command("setup DIR --dev|--ptau FILE", "Make a circuit's keys", `  zkuc setup build --dev
  zkuc setup build --ptau ppot_0080_15.ptau
  zkuc setup anyones/circuit.r1cs --dev`, 1, 1, func(args []string) error {
		start := time.Now()
		d, err := workdir.OpenForSetup(args[0])
		if err == nil && d.Backend.Info().Keyless {
			c.say("%s: target %s has no keys, so there is nothing to set up\n", d.Path, d.Target)
			return result(c, keysWritten{Seconds: seconds(start)})
		}
		if !dev && ptau == "" {
			return errors.New("choose --dev or --ptau FILE")
		}
		if err == nil && !force {
			err = d.GuardKeys()
		}
		if err != nil {
			return err
		}
		if err := afford(c, d, folder.SettingUp); err != nil {
			return err
		}
		written := keysWritten{Development: true}
		c.begin("setting up")
		if dev {
			err = d.SetupDev()
		} else {
			written, err = setupFromPowers(c, d, ptau)
		}
		if err != nil {
			return err
		}
		return reportKeys(c, d, written, start)
	})
	command.Flags().BoolVar(&dev, "dev", false, "make development keys, which you could forge proofs with")
	command.Flags().StringVar(&ptau, "ptau", "", "derive the keys from this snarkjs powers-of-tau `file`")
	command.Flags().BoolVar(&force, "force", false, forceUsage)
	command.MarkFlagsMutuallyExclusive("dev", "ptau")
	return command
}

func reportKeys(c *console, d *folder.Dir, written keysWritten, start time.Time) error {
	written.KeyBytes, written.Seconds = d.KeyBytes(), seconds(start)
	c.say("%s: keys written (%.1f MiB, %.1f s)\n", d.Path, float64(written.KeyBytes)/(1<<20), written.Seconds)
	if written.Development {
		c.warn(developmentWarning)
	}
	return result(c, written)
}

func loadPowers(c *console, d *folder.Dir, path string) (backend.Powers, error) {
	powers, err := d.LoadPowers(path)
	if err == nil {
		warnOfUnknownFile(c, path, powers.PublicName())
	}
	return powers, err
}

func warnOfUnknownFile(c *console, path, publicName string) {
	if publicName == "" {
		c.warn("%s is consistent, but is not a known public file; the keys are only as sound as whoever made it", path)
	}
}

func setupFromPowers(c *console, d *folder.Dir, path string) (keysWritten, error) {
	powers, err := loadPowers(c, d, path)
	if err != nil {
		return keysWritten{}, err
	}
	development, err := d.SetupAlone(powers)
	if err == nil && development {
		c.warn("%s needs a ceremony, and this one has a single party; have others add to %s with `zkuc ceremony contribute`",
			d.Backend.Info().Title, filepath.Join(d.Path, folder.TranscriptFile))
	}
	return keysWritten{Development: development, PublicFile: powers.PublicName()}, err
}
