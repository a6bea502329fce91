// Package gnarklog keeps zkuc's calls out of gnark's log, and lets the rest of the program's through.
//
// gnark has one logger for the process, which writes to standard output, and whose errors quote
// secret wires. Swapping it around each call would race with the program's own use of gnark, so
// it gets a filter that stays.
package gnarklog

import (
	"context"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/consensys/gnark/logger"
	"github.com/rs/zerolog"
)

const (
	ourFunctions = "github.com/zkuc/zkuc/backends/"
	// plonkSolver logs from a goroutine of its own, whose stack does not show who asked for the proof.
	plonkSolver = "github.com/consensys/gnark/backend/plonk/bn254.(*instance).solveConstraints"
	// maxFrames is far more than gnark puts between its caller and a message.
	maxFrames = 64
)

var (
	installing sync.Mutex
	running    atomic.Int64
)

// gnark does not lock its logger, so the filter goes in before the program has goroutines.
func init() { install() }

// Mute drops what gnark logs for the calling function, until the result is called:
//
//	defer gnarklog.Mute()()
func Mute() (done func()) {
	install()
	running.Add(1)
	return func() { running.Add(-1) }
}

// filtered is the key, in a logger's context, that says that it has the filter.
type filtered struct{}

// install writes to gnark's logger only if that lacks the filter, as one that the program has set does.
func install() {
	installing.Lock()
	defer installing.Unlock()
	current := logger.Logger()
	unsampled := current.Sample(nil)
	probe := unsampled.Log() // never sent: only an event shows its logger's context
	if !probe.Enabled() || probe.GetCtx().Value(filtered{}) != nil {
		return
	}
	marked := context.WithValue(probe.GetCtx(), filtered{}, true)
	logger.Set(current.With().Ctx(marked).Logger().Hook(zerolog.HookFunc(filter)))
}

func filter(event *zerolog.Event, _ zerolog.Level, _ string) {
	if running.Load() > 0 && loggedForUs() {
		event.Discard()
	}
}

func loggedForUs() bool {
	const ownFrames = 3 // runtime.Callers, this function and filter
	var callers [maxFrames]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(ownFrames, callers[:])])
	for {
		frame, more := frames.Next()
		if strings.HasPrefix(frame.Function, ourFunctions) || strings.HasPrefix(frame.Function, plonkSolver) {
			return true
		}
		if !more {
			return false
		}
	}
}
