package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

func build(c *console, specPath, out string, settings folder.Settings) (*workdir.Dir, error) {
	spec, err := models.LoadSpec(specPath)
	if err != nil {
		return nil, err
	}
	d, err := workdir.Plan(out, spec, settings)
	if err != nil {
		return nil, err
	}
	if err := afford(c, d.Dir, folder.Compiling); err != nil {
		return nil, err
	}
	return d, d.Compile()
}

type compiled struct {
	folder.Summary
	Members     []folder.Summary `json:"circuits,omitempty"`
	SetupMemory int64            `json:"estimated_setup_bytes"`
	ProveMemory int64            `json:"estimated_prove_bytes"`
}

func summarize(d *workdir.Dir) compiled {
	peaks := d.Memory()
	out := compiled{Summary: d.Summary, SetupMemory: peaks.Setup, ProveMemory: peaks.Prove}
	for _, member := range d.Members {
		out.Members = append(out.Members, member.Summary)
	}
	return out
}

func sayMemory(c *console, d *workdir.Dir, summary compiled) {
	setup, prove := summary.SetupMemory>>20, summary.ProveMemory>>20
	if d.Backend.Info().Keyless {
		c.say("There is no set-up. Expect up to %d MiB of memory for a proof of one instance.\n", prove)
		return
	}
	c.say("Expect up to %d MiB of memory for the set-up, and %d MiB for a proof.\n", setup, prove)
}

func compileCommand(c *console) *cobra.Command {
	var settings folder.Settings
	var out string
	command := c.command("compile SPEC -o DIR", "Compile a spec to a circuit", `  zkuc compile spec.yaml --target groth16 -o build
  zkuc compile spec.yaml --target sumcheck -o build
  zkuc compile spec.yaml --target circom --circuit predict -o build
  zkuc compile spec.yaml --circuit unlearn -o keys`, 1, 1, func(args []string) error {
		c.begin("compiling")
		start := time.Now()
		d, err := build(c, args[0], out, settings)
		if err != nil {
			return err
		}
		if err := d.Save(); err != nil {
			return err
		}
		if d.Circuit == workdir.Detect && d.Learner.Spec().Detection.Threshold == 0 {
			c.warn("the spec sets no detection.threshold, so %v is used; see `zkuc threshold`", models.DefaultThreshold)
		}
		for _, m := range d.Each() {
			c.say("%s: %s circuit for %s: %d constraints, %d wires, %d public inputs\n", m.Path, m.Circuit, m.Target, m.Constraints, m.Wires, m.PublicInputs)
		}
		summary := summarize(d)
		sayMemory(c, d, summary)
		return result(c, struct {
			compiled
			Seconds float64 `json:"compile_seconds"`
		}{summary, seconds(start)})
	})
	circuitFlags(command, &settings)
	outFlag(command, &out, "the `folder` to write")
	required(command, "out")
	return command
}

// buildOrOpen accepts a spec, or a folder that compile wrote.
func buildOrOpen(c *console, path string, settings folder.Settings) (*workdir.Dir, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return build(c, path, "", settings)
	}
	d, err := workdir.Open(path)
	if err != nil {
		return nil, err
	}
	if err := afford(c, d.Dir, folder.Compiling); err != nil {
		return nil, err
	}
	for _, member := range d.Each() {
		if err := member.Compiled(); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func inspectCommand(c *console) *cobra.Command {
	var settings folder.Settings
	var showIR bool
	command := c.command("inspect SPEC|DIR", "Show a circuit's cost by part, or its IR", `  zkuc inspect spec.yaml --target plonk
  zkuc inspect build --ir`, 1, 1, func(args []string) error {
		c.begin("compiling")
		d, err := buildOrOpen(c, args[0], settings)
		if err != nil {
			return err
		}
		var listing string
		for _, m := range d.Each() {
			if showIR {
				listing += m.IR.String()
				continue
			}
			c.say("%s circuit for %s, with %s: %d IR operations, digest %.16s\n", m.Circuit, m.Target, m.RangeChecks, len(m.IR.Ops()), m.Digest)
			rows := [][]string{{"part", "constraints", "share"}}
			for _, part := range slices.SortedFunc(maps.Keys(m.Parts), func(a, b string) int { return cmp.Or(m.Parts[b]-m.Parts[a], cmp.Compare(a, b)) }) {
				rows = append(rows, []string{part, strconv.Itoa(m.Parts[part]), fmt.Sprintf("%.0f%%", 100*float64(m.Parts[part])/float64(m.Constraints))})
			}
			total := []string{"total", strconv.Itoa(m.Constraints)}
			if m.Domain > 0 {
				total = append(total, fmt.Sprintf("of a domain of %d", m.Domain))
			}
			c.table(append(rows, total))
			for _, note := range m.Notes {
				c.say("%s\n", text.Lines(note))
			}
		}
		c.say("%s", text.Lines(listing))
		return result(c, struct {
			compiled
			IR string `json:"ir,omitempty"`
		}{summarize(d), listing})
	})
	circuitFlags(command, &settings)
	command.Flags().BoolVar(&showIR, "ir", false, "print the IR's text form")
	return command
}
