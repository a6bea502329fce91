// Command logging is a program that uses both zkuc and gnark's logger.
package main

import (
	"fmt"
	"log"
	"os"
	"sync"
	"time"

	"github.com/consensys/gnark/logger"
	"github.com/rs/zerolog"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func useZkuc(system gnark.System) {
	b, number := frontend.New("third"), frontend.Fixed(6, 0)
	b.Output("y", b.Secret("x", number).Div(b.Const(3), 0))
	circuit := must(b.Compile())
	key := must(must(gnark.Compile(circuit, gnark.Options{System: system})).SetupDev())
	witness := must(circuit.Run(ir.Inputs{"x": number.Encode(9)}))
	must(key.VerifyingKey().Calldata(must(key.Prove(witness)), witness.Public()))
	must(key.VerifyingKey().Solidity())
}

// logBesideZkuc logs until zkuc has used both proof systems at once, and says how many lines it logged.
func logBesideZkuc(message string) {
	var calls sync.WaitGroup
	done := make(chan struct{})
	calls.Go(func() { useZkuc(gnark.Groth16) })
	calls.Go(func() { useZkuc(gnark.PLONK) })
	go func() {
		calls.Wait()
		close(done)
	}()
	for lines := 1; ; lines++ {
		own := logger.Logger()
		own.Debug().Msg(message)
		select {
		case <-done:
			fmt.Fprintln(os.Stderr, message, lines)
			return
		case <-time.After(time.Millisecond):
		}
	}
}

func main() {
	logBesideZkuc("default-logger")
	logger.Set(zerolog.New(os.Stdout))
	useZkuc(gnark.Groth16) // the first call on a new logger adds the filter, so it runs alone
	logBesideZkuc("own-logger")
}
