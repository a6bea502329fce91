package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/unlearn"
)

func leaveCommand(c *console) *cobra.Command {
	var f requestFlags
	command := ownerAction(c, "leave DIR -o FILE", "Ask to forget all your rows", "  zkuc owner leave me -o request.age", 1,
		func(o *unlearn.Owner, _ []string) error {
			err := f.ask(c, o, unlearn.DraftOptions{Leave: true})
			if errors.Is(err, unlearn.ErrNoChange) {
				return errors.New("none of your rows is left, so there is nothing to ask for")
			}
			return err
		})
	command.Long = "Shows all your rows, and signs a request to forget them once you agree. It works from an old backup too.\n" +
		"To keep a copy of the rows, run `zkuc owner export` first."
	f.add(command)
	return command
}
