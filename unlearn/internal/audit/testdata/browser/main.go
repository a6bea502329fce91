// Command browser uses all of the audit and nothing else, so that a test can see what that links.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/zkuc/zkuc/unlearn/internal/audit"
)

func main() {
	l := audit.NewLedger()
	if err := audit.Run(context.Background(), l, os.Args[1], audit.Demands{}, nil); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	report := audit.Describe(l)
	_, receiptErr := report.CheckReceipt(nil, nil)
	_, _, predictionErr := report.CheckPrediction(new(audit.Prediction))
	fmt.Println(len(report.Rounds), "rounds;", receiptErr, predictionErr)
}
