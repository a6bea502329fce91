// Command browser uses all of the audit and nothing else, so that a test can see what that links.
package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

func main() {
	l := audit.NewLedger()
	if err := audit.Run(context.Background(), l, os.Args[1], audit.Demands{}, nil); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	_, receiptErr := receipt.Check(l, time.Now(), nil, nil)
	_, _, predictionErr := new(audit.Prediction).Check(l)
	fmt.Println(len(l.Rounds), "rounds;", audit.Warnings(l), receiptErr, predictionErr)
}
