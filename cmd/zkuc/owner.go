package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/demo"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// shownChanges bounds a list of changes, unless --all is given.
const shownChanges = 25

func ownerCommand(c *console) *cobra.Command {
	return parent("owner", "Enrol your rows, withdraw some, and check that it happened", `  zkuc owner join me ledger table.csv -o enrolment.age
  zkuc owner request me request.yaml -o request.age
  zkuc owner check me`, ownerInitCommand(c), joinCommand(c), addCommand(c), requestCommand(c), ownerCheckCommand(c), confirmCommand(c), rotateCommand(c), recoveryCommand(c), recoverCommand(c), serveCommand(c),
		leaveCommand(c), ownerExportCommand(c))
}

// ownerAction gets the open folder, and the arguments after it.
func ownerAction(c *console, use, short, example string, most int, run func(o *unlearn.Owner, args []string) error) *cobra.Command {
	var ledger string
	command := c.command(use, short, example, 1, most, func(args []string) error {
		o, err := unlearn.OpenOwner(args[0])
		if err != nil {
			return err
		}
		defer o.Close()
		o.Ledger = ledger
		c.begin("auditing the ledger")
		return run(o, args[1:])
	})
	command.Flags().StringVar(&ledger, "ledger", "", "read the ledger from this `folder` or URL, not from where you joined")
	return command
}

type publicKey struct {
	Key string `json:"key"`
}

func ownerInitCommand(c *console) *cobra.Command {
	return c.command("init DIR", "Make an owner's folder and keys", "  zkuc owner init me", 1, 1, func(args []string) error {
		o, err := unlearn.NewOwner(args[0])
		if err != nil {
			return err
		}
		defer o.Close()
		c.say("%s: your public key is %s. Keep a backup of this folder, and keep it secret.\n", args[0], o.Key())
		return result(c, publicKey{o.Key()})
	})
}

type requestFlags struct {
	out               string
	flagged, yes, all bool
}

func requestCommand(c *console) *cobra.Command {
	var f requestFlags
	command := ownerAction(c, "request DIR [REQUEST] -o FILE", "Ask to forget or relabel rows", `  zkuc owner request me request.yaml -o request.age
  zkuc owner request me --flagged -o request.age`, 2, func(o *unlearn.Owner, args []string) error {
		var mask func(*models.Data) (*models.Data, error)
		if len(args) == 1 {
			mask = func(data *models.Data) (*models.Data, error) { return applyRequest(c, data, args[0]) }
		}
		if err := spareInputs([]string{f.out}, args...); err != nil {
			return err
		}
		return f.ask(c, o, unlearn.DraftOptions{Mask: mask, Flagged: f.flagged})
	})
	command.Long = "Shows what a request would do, and signs it once you agree. It includes whatever your earlier\nrequests still have pending, so without a request file it writes that again."
	f.add(command)
	command.Flags().BoolVar(&f.flagged, "flagged", false, "forget your rows that any round flagged")
	return command
}

func (f *requestFlags) add(command *cobra.Command) {
	outFlag(command, &f.out, "the `file` for the trainer")
	command.Flags().BoolVarP(&f.yes, "yes", "y", false, "sign without asking")
	command.Flags().BoolVar(&f.all, "all", false, "show every row that changes")
}

// ask drafts a request, shows it, and signs it once she agrees.
func (f *requestFlags) ask(c *console, o *unlearn.Owner, options unlearn.DraftOptions) error {
	draft, err := o.Draft(context.Background(), options)
	if err != nil {
		return err
	}
	if f.out == "" && !draft.Federated {
		return errors.New("name the file for the trainer with -o")
	}
	if draft.Federated {
		c.warn("%s", federationWarning)
	}
	if draft.LostBlocks > 0 {
		c.warn("this folder is older than %s of yours, so the list may hold what is already forgotten; the trainer's answer brings it up to date", text.Count(draft.LostBlocks, "block"))
	}
	if draft.UnheldRows > 0 && !options.Leave {
		c.warn("this folder does not hold %s that you added; no id or label finds those, so name them by number", text.Count(draft.UnheldRows, "row"))
	}
	if draft.OfferedRows > 0 && options.Leave {
		c.warn("this leaves out %s that you added and the trainer has not admitted; if it still does, run this again", text.Count(draft.OfferedRows, "row"))
	}
	if err := f.agree(c, draft.Changes); err != nil {
		return err
	}
	message, err := draft.Sign()
	if err != nil {
		return err
	}
	if draft.Federated {
		c.say("Signed. `zkuc owner serve` applies it in the next round.\n")
	} else if err := files.Write(f.out, message, files.Secret); err != nil {
		return fmt.Errorf("%w; run the command again", err)
	} else {
		c.say("%s: signed. Send it to the trainer, and ask for the receipt.\n", f.out)
	}
	return result(c, struct {
		written
		Changes []unlearn.Change `json:"changes"`
	}{written{f.out}, draft.Changes})
}

func (f *requestFlags) agree(c *console, changes []unlearn.Change) error {
	limit := shownChanges
	if f.all {
		limit = len(changes)
	}
	preview := fmt.Sprintf("This request changes %s. Forgetting cannot be undone.\n%s", text.Count(len(changes), "row"), demo.Describe(changes, "  ", limit))
	c.say("%s", text.Lines(preview))
	if f.yes {
		return nil
	}
	if c.json {
		c.note(preview)
	}
	if term.IsTerminal(int(os.Stdin.Fd())) {
		c.write(os.Stderr, "Sign it? [y/N] ")
		if answer, _ := bufio.NewReader(os.Stdin).ReadString('\n'); strings.HasPrefix(strings.ToLower(strings.TrimSpace(answer)), "y") {
			return nil
		}
	}
	return errors.New("nothing was signed; to sign, answer yes or pass --yes")
}

func confirmCommand(c *console) *cobra.Command {
	var out string
	command := ownerAction(c, "confirm DIR -o FILE", "Countersign the latest round", "  zkuc owner confirm me -o confirmation", 1, func(o *unlearn.Owner, _ []string) error {
		message, err := o.Confirm(context.Background())
		if err != nil {
			return err
		}
		if err := files.Write(out, message, files.Public); err != nil {
			return err
		}
		c.say("%s: signed. Send it to the trainer, who puts it on the ledger.\n", out)
		return result(c, written{out})
	})
	outFlag(command, &out, "the `file` for the trainer")
	required(command, "out")
	return command
}

type roundNumber struct {
	Round int `json:"round"`
}
