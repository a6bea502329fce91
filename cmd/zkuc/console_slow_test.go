//go:build slow

package main

import "testing"

func TestSlowNamesCannotFakeAProjectsOutput(t *testing.T) {
	t.Parallel()
	runTerminalScripts(t, true)
}
