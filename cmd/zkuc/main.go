// Command zkuc compiles model specs to zero-knowledge circuits, and runs verifiable unlearning.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/models"
)

// Exit statuses.
const (
	exitRefused  = 1
	exitBadInput = 2
)

func main() { os.Exit(run(os.Args[1:])) }

func run(arguments []string) int {
	c := newConsole()
	root := newRoot(c)
	root.SetArgs(arguments)
	command, err := root.ExecuteC()
	c.endStage()
	if err == nil {
		return 0
	}
	if !c.started {
		err = fmt.Errorf("%w; see `%s --help`", err, command.CommandPath())
	}
	status := exitBadInput
	if errors.Is(err, verdict.ErrInvalid) {
		status = exitRefused
	}
	c.fail(err, arguments)
	return status
}

func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "zkuc",
		Short: "Compile models to zero-knowledge circuits, and prove that data was unlearned",
		Long: `zkuc compiles a model's spec to zero-knowledge circuits. With them a trainer proves that it
retrained without the data that its owners withdrew, and anyone can check that.

Exit status: 0 for success, 1 for a check or proof that fails, 2 for bad usage or input.`,
		Example: `  zkuc demo
  zkuc init table.csv --label outcome -o spec.yaml`,
		Version:      currentVersion().String(),
		SilenceUsage: true, SilenceErrors: true,
	}
	root.PersistentFlags().BoolVar(&c.json, "json", false, "print one JSON object")
	root.PersistentFlags().BoolVar(&c.verbose, "progress", false, "report progress even when standard error is not a terminal")
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Start here:", []*cobra.Command{demoCommand(c), initCommand(c), trainCommand(c), predictCommand(c), thresholdCommand(c)}},
		{"Circuits and proofs:", []*cobra.Command{
			compileCommand(c), inspectCommand(c), checkCommand(c), witnessCommand(c), setupCommand(c), ceremonyCommand(c),
			proveCommand(c), verifyCommand(c), exportCommand(c), benchCommand(c),
		}},
		{"Unlearning:", []*cobra.Command{custodianCommand(c), ownerCommand(c), trainerCommand(c), registrarCommand(c), auditCommand(c), workerCommand(c)}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			command.GroupID = group.title
			root.AddCommand(command)
		}
	}
	root.AddCommand(schemaCommand(c), versionCommand(c))
	return root
}

// action runs once the command line has been accepted.
type action func(args []string) error

// command takes from least to most arguments.
func (c *console) command(use, short, example string, least, most int, run action) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Example: example, Args: cobra.RangeArgs(least, most), RunE: func(_ *cobra.Command, args []string) error {
		c.started = true
		return run(args)
	}}
}

// parent refuses an unknown subcommand, where cobra would print help and succeed.
func parent(use, short, example string, children ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Example: example, Args: cobra.NoArgs, RunE: func(command *cobra.Command, _ []string) error { return command.Help() }}
	command.AddCommand(children...)
	return command
}

// interruptible is for work that has to tidy up. A second signal ends the process at once.
func interruptible() (context.Context, func()) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

type version struct {
	Version        string `json:"version"`
	CircuitVersion int    `json:"circuit_version"`
	Go             string `json:"go"`
}

func currentVersion() version {
	v := version{"(devel)", models.CircuitVersion, runtime.Version()}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		v.Version = info.Main.Version
	}
	return v
}

func (v version) String() string {
	return fmt.Sprintf("%s (circuit version %d, %s)", v.Version, v.CircuitVersion, v.Go)
}

func versionCommand(c *console) *cobra.Command {
	return c.command("version", "Print the version", "  zkuc version", 0, 0, func([]string) error {
		c.say("zkuc %s\n", currentVersion())
		return result(c, currentVersion())
	})
}
