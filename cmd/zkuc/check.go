package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

// variantsOf lists what to check of a spec. It finds a variant that will not fit, before minutes are
// spent on those that do.
func variantsOf(specPath string, settings folder.Settings, fixedTarget bool) ([]folder.Settings, error) {
	spec, err := models.LoadSpec(specPath)
	if err != nil {
		return nil, err
	}
	variants := workdir.Variants(spec, settings, fixedTarget)
	for _, variant := range variants {
		d, err := workdir.Plan("", spec, variant)
		if err != nil {
			return nil, err
		}
		if _, err := d.Afford(folder.Compiling); err != nil {
			return nil, fmt.Errorf("%w; --circuit, --target and --range-checks choose what is checked", err)
		}
	}
	return variants, nil
}

// assumption is an interval that a circuit relies on and does not enforce. Its ends are stored integers.
type assumption struct {
	Circuit string `json:"circuit"`
	Input   string `json:"input"`
	Length  int    `json:"length"`
	Lo      string `json:"lo,omitempty"`
	Hi      string `json:"hi,omitempty"`
	// Steps is the longest run of a carried input, whose interval is that at a run's start.
	Steps int    `json:"steps,omitempty"`
	Basis string `json:"basis"`
}

// withAssumptions adds those of a circuit that the list lacks. Its lowerings all have the same.
func withAssumptions(list []assumption, d *folder.Dir) []assumption {
	for _, a := range d.IR.Assumptions() {
		entry := assumption{Circuit: d.Circuit, Input: a.Name, Length: a.Type.Len, Steps: a.Steps, Basis: a.Basis}
		if !a.Type.IsField() {
			entry.Lo, entry.Hi = a.Type.Lo.String(), a.Type.Hi.String()
		}
		if !slices.Contains(list, entry) {
			list = append(list, entry)
		}
	}
	return list
}

func (a assumption) String() string {
	interval := "the field"
	if a.Lo != "" {
		interval = fmt.Sprintf("[%s, %s]", a.Lo, a.Hi)
	}
	if a.Steps > 0 {
		interval += " at the start of a run of up to " + text.Count(a.Steps, "step")
	}
	return fmt.Sprintf("the %s circuit assumes %s in %s\n  established by %s", a.Circuit, a.Input, interval, a.Basis)
}

func checkCommand(c *console) *cobra.Command {
	var settings folder.Settings
	var command *cobra.Command
	command = c.command("check SPEC|DIR", "Look for under-constrained wires", `  zkuc check spec.yaml
  zkuc check spec.yaml --circuit step --target plonk`, 1, 1, func(args []string) error {
		variants := []folder.Settings{settings}
		if info, err := os.Stat(args[0]); err == nil && !info.IsDir() {
			if variants, err = variantsOf(args[0], settings, command.Flags().Changed("target")); err != nil {
				return err
			}
		}
		progress, checked := c.begin("checking"), []folder.Settings{}
		var assumed []assumption
		for i, variant := range variants {
			d, err := buildOrOpen(c, args[0], variant)
			if err != nil {
				return err
			}
			for _, m := range d.Each() {
				if err := m.Lowered.Determined(); err != nil {
					return fmt.Errorf("the %s circuit for %s with %s: %w", m.Circuit, m.Target, m.RangeChecks, err)
				}
				checked, assumed = append(checked, m.Settings), withAssumptions(assumed, m)
			}
			progress(i+1, len(variants))
		}
		for _, s := range checked {
			c.say("ok  %s circuit, %s, %s\n", s.Circuit, s.Target, s.RangeChecks)
		}
		for _, a := range assumed {
			c.say("%s\n", text.Lines(a.String()))
		}
		c.say("In each, the inputs determine every wire that the outputs and requirements depend on.\nThat does not show that the circuit computes the right thing, or that its keys are sound.\n")
		return result(c, struct {
			outcome
			Checked []folder.Settings `json:"checked"`
			Assumed []assumption      `json:"assumptions,omitempty"`
		}{outcomeOf(nil), checked, assumed})
	})
	command.Long = "Shows that a circuit's inputs determine its wires. Without flags it checks every circuit of the\nspec in every lowering."
	circuitFlags(command, &settings)
	return command
}
