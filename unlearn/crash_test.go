//go:build slow && unix

package unlearn

import (
	"bufio"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
)

// TestMain turns the test binary into a trainer's process, if asked to.
func TestMain(m *testing.M) {
	dir := os.Getenv("ZKUC_TEST_TRAINER")
	if dir == "" {
		os.Exit(m.Run())
	}
	if limit, err := strconv.ParseUint(os.Getenv("ZKUC_TEST_FILE_LIMIT"), 10, 64); err == nil {
		_ = syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: limit, Max: limit})
	}
	t, err := OpenTrainer(dir)
	if err == nil {
		fmt.Println("open")
		_, err = t.Round(context.Background(), RoundOptions{Progress: func(int, int) { fmt.Println("proved") }})
	}
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

func (p *project) trainerProcess(environment ...string) *exec.Cmd {
	_ = p.trainer.Close()
	command := exec.CommandContext(p.Context(), testkit.Must(os.Executable()))
	command.Env = append(append(os.Environ(), "ZKUC_TEST_TRAINER="+p.path("trainer")), environment...)
	return command
}

// recovers returns whether the interrupted round had already been decided.
func (p *project) recovers() (decided bool) {
	p.Helper()
	testkit.Must(p.audit())
	p.reopenTrainer()
	if decided = len(p.trainer.ledger.Rounds) == 1; !decided {
		p.round()
	}
	files := 4 // the lock, the key, the settings and the state
	if hasKeys(p.trainer.ledger) {
		files++
	}
	p.matchesPlainTraining()
	p.everyOwnerIsContent()
	if listing := testkit.Must(os.ReadDir(p.path("trainer"))); len(listing) != files {
		p.Errorf("the erasure left %v", listing)
	}
	return decided
}

func TestSlowKillAtTwentyPoints(t *testing.T) {
	killAtTwentyPoints(t, newRealProject(t, basicSpec, 4), 5)
}

func TestSlowKillAKeylessRoundAtTwentyPoints(t *testing.T) {
	killAtTwentyPoints(t, newKeylessProject(t, basicSpec, 4), 1)
}

func killAtTwentyPoints(t *testing.T, base *project, proofs int) {
	random, decided := rand.New(rand.NewPCG(9, 9)), 0
	base.ask(0, "forget: [{rows: [2]}]\n"+base.flip(0, 1))
	for point := range 20 {
		p := base.clone(t)
		// The process prints one line, and one for each proof. Half of the points lie in
		// the few milliseconds after the last, when it publishes and erases.
		lines, delay := 1+random.IntN(proofs), time.Duration(random.IntN(200))*time.Millisecond
		if point%2 == 0 {
			lines, delay = 1+proofs, time.Duration(random.IntN(40_000))*time.Microsecond
		}
		command := p.trainerProcess()
		output := bufio.NewScanner(testkit.Must(command.StdoutPipe()))
		testkit.NoError(t, command.Start())
		for range lines {
			output.Scan()
		}
		time.Sleep(delay)
		_, _ = command.Process.Kill(), command.Wait() // it may have ended by itself
		if p.recovers() {
			decided++
		}
	}
	t.Logf("%d of 20 kills came after the round was decided", decided)
}

// A limit on file size fails writes as a full disk does: at the seed, at a proof, and at the outbox.
func TestSlowAFullDiskLosesNothing(t *testing.T) {
	fillTheDisk(t, newRealProject(t, basicSpec, 4), 0, 200, 1000)
}

func TestSlowAFullDiskLosesNothingOfAKeylessRound(t *testing.T) {
	base := newKeylessProject(t, basicSpec, 4)
	done := base.clone(t)
	done.round()
	fillTheDisk(t, base, 0, 1000, len(done.storedKeylessRound(1).Proofs[0])+500)
}

func fillTheDisk(t *testing.T, base *project, limits ...int) {
	base.ask(0, "forget: [{rows: [2]}]")
	for _, limit := range limits {
		p := base.clone(t)
		output, err := p.trainerProcess(fmt.Sprint("ZKUC_TEST_FILE_LIMIT=", limit)).Output()
		testkit.Fails(t, fmt.Errorf("%s: %w", output, err), "cannot be written", "exit status 1")
		if p.recovers() {
			t.Errorf("limit %d: the round was published", limit)
		}
	}
}
