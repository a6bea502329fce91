// Command auditor is the program inside the page. It does the one job that page/worker.js has set out for it.
package main

import (
	"context"
	"encoding/json"
	"syscall/js"
	"time"

	"github.com/zkuc/zkuc/unlearn/browser/internal/finding"
)

// message is what the page hears. One field is set.
type message struct {
	Progress *progress        `json:"progress,omitempty"`
	Finding  *finding.Finding `json:"finding,omitempty"`
}

type progress struct {
	Done  int `json:"done"`
	Total int `json:"total"`
}

func main() {
	given := js.Global().Get("job")
	job := finding.Job{
		Address:  given.Get("address").String(),
		Folder:   pickedFolder(given.Get("listing")),
		Now:      time.Now,
		Progress: func(done, total int) { tell(message{Progress: &progress{Done: done, Total: total}}) },
	}
	if file := given.Get("certificate"); !file.IsNull() {
		job.Certificate = func(limit int64) ([]byte, error) { return readPicked(file, limit) }
	}
	found := finding.Check(context.Background(), job)
	tell(message{Finding: &found})
}

func tell(m message) {
	data, _ := json.Marshal(m) // strings and integers always encode
	js.Global().Call("tell", string(data))
}
