package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/demo"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/draft"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

func initCommand(c *console) *cobra.Command {
	var flags tableFlags
	var labels []string
	var kind, out string
	var force bool
	command := c.command("init DATA --label COLUMN -o SPEC", "Draft a spec from a table", `  zkuc init table.csv --label outcome -o spec.yaml
  zkuc init songs.xlsx --label calm --label sad --model mlp -o spec.yaml`, 1, 1, func(args []string) error {
		if err := spareInputs([]string{out}, args[0]); err != nil {
			return err
		}
		if files.Exists(out) && !force {
			return fmt.Errorf("%s: exists; choose another name, or pass --force", out)
		}
		c.begin("trying settings")
		d, err := draft.New(args[0], labels, kind, flags.ReadOptions)
		if err != nil {
			return err
		}
		if err := files.Write(out, []byte(d.Text), files.Public); err != nil {
			return err
		}
		reportDraft(c, out, d)
		return result(c, d)
	})
	flags.add(command)
	command.Flags().StringArrayVar(&labels, "label", nil, "the `column` to predict; repeat it for several yes-or-no labels")
	choice(command, &kind, "model", "", "linear, logistic, softmax or mlp (default: chosen from the data)", models.Linear, models.Logistic, models.Softmax, models.MLP)
	outFlag(command, &out, "the spec `file` to write")
	command.Flags().BoolVar(&force, "force", false, "replace that file")
	required(command, "label", "out")
	return command
}

func reportDraft(c *console, path string, d *draft.Draft) {
	c.say("%s: a %s model on %s, with a learning rate of %v for %s\n",
		path, d.Kind, text.Count(d.Features, "feature"), d.LearningRate, text.Count(d.Epochs, "epoch"))
	if d.ClassWeights != nil {
		c.say("the classes weigh %s, so that the rare ones are learnt\n", fmt.Sprint(d.ClassWeights))
	}
	if d.Measure != "" {
		c.say("%s on the rows used to choose these settings: %.3f\n", d.Measure, d.Score)
	}
	for _, name := range slices.Sorted(maps.Keys(d.SetAside)) {
		c.say("%q is not a feature, since %s\n", name, d.SetAside[name])
	}
	for _, note := range d.Notes {
		c.say("%s\n", note)
	}
	c.say("The spec reveals:\n")
	for _, fact := range d.Reveals {
		c.say("  %s\n", fact)
	}
	for _, warning := range d.Warnings {
		c.warn("%s", warning)
	}
	c.warn("the spec's figures and category names come from your table and become public; read it before you share it")
}

func schemaCommand(c *console) *cobra.Command {
	return c.command("schema", "Print the spec's JSON Schema, for editors", "  zkuc schema > spec.schema.json", 0, 0, func([]string) error {
		_, err := os.Stdout.WriteString(draft.Schema)
		return err
	})
}

// projectTargets lists those whose keys a ledger can hold.
func projectTargets() (names []string) {
	for _, system := range backend.Those[backend.System](backends.Targets) {
		names = append(names, system.Info().Name)
	}
	return names
}

func demoTargets() []string { return append([]string{demo.Keyless}, projectTargets()...) }

// projectBackend checks the back end of a project. An empty target leaves the choice to the demo.
func projectBackend(s folder.Settings) error {
	if s.Target != "" && !slices.Contains(demoTargets(), s.Target) {
		return errors.New("a project's --target is " + strings.Join(demoTargets(), " or "))
	}
	if s.Target == demo.Keyless && s.RangeChecks != "" {
		return errors.New("--range-checks is for a project with keys; leave it out, or choose another --target")
	}
	if s.RangeChecks != "" && s.RangeChecks != folder.Lookups && s.RangeChecks != folder.Bits {
		return errors.New("--range-checks is lookups or bits")
	}
	return nil
}

func demoCommand(c *console) *cobra.Command {
	var flags tableFlags
	var settings folder.Settings
	var queue queueFlags
	var dir, spec, data string
	command := c.command("demo", "Run a whole project: three owners, two rounds and an audit", `  zkuc demo
  zkuc demo --target groth16
  zkuc demo --dir run --spec spec.yaml --data table.csv --mask request.yaml`, 0, 0, func([]string) (err error) {
		if err := projectBackend(settings); err != nil {
			return err
		}
		d := &demo.Demo{Dir: dir, Settings: settings, Queue: queue.queue(c), Say: c.say, Stage: c.begin}
		if spec != "" {
			if d.Spec, err = models.LoadSpec(spec); err != nil {
				return err
			}
			if d.Data, err = flags.read(c, d.Spec, data); err != nil {
				return err
			}
		}
		var request func(*models.Data) (*models.Data, error)
		if flags.mask != "" {
			request = func(data *models.Data) (*models.Data, error) { return applyRequest(c, data, flags.mask) }
		}
		if dir == "" {
			if d.Dir, err = os.MkdirTemp("", "zkuc-demo-"); err != nil {
				return err
			}
		}
		ctx, stop := interruptible()
		defer stop()
		outcome, err := d.Run(ctx, request)
		if err != nil {
			return err
		}
		return result(c, outcome)
	})
	command.Flags().StringVar(&dir, "dir", "", "a new `folder` for the ledger and the roles (default: a temporary one)")
	command.Flags().StringVar(&spec, "spec", "", "your own spec `file`")
	command.Flags().StringVar(&data, "data", "", "your own `table`, which is split among the owners")
	command.MarkFlagsRequiredTogether("spec", "data")
	flags.addWithMask(command)
	choice(command, &settings.Target, "target", "",
		"the back end: "+text.List(demoTargets())+" (default: sumcheck, or groth16 where keys are needed)", demoTargets()...)
	choice(command, &settings.RangeChecks, "range-checks", "",
		`with keys: "lookups", the default where the target has them, or "bits"`, folder.Lookups, folder.Bits)
	queue.add(command)
	return command
}
