//go:build slow && unix

package unlearn

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"filippo.io/age"
	"golang.org/x/sync/errgroup"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/postgres"
	"github.com/zkuc/zkuc/unlearn/internal/cluster"
)

// The trainer and its workers share this process, so that the race detector sees them all.
func TestSlowARoundOnACluster(t *testing.T) {
	t.Parallel()
	db, keyed, keyless := postgres.Start(t), newRealProject(t, basicSpec, 4, 3), newKeylessProject(t, basicSpec, 4, 3)
	var proved atomic.Int64
	queue := &Queue{URL: db.URL, Notice: func(message string) { t.Log(message) }}
	ctx, stop := context.WithCancel(t.Context())
	var workers errgroup.Group
	defer func() {
		stop()
		testkit.NoError(t, workers.Wait())
	}()
	for range 2 {
		identity := testkit.Must(age.GenerateX25519Identity())
		queue.Workers = append(queue.Workers, identity.Recipient().String())
		w := &cluster.Worker{URL: db.URL, Identity: identity, Cache: t.TempDir(), Parallel: 2, Timeout: time.Minute, Unbundle: unbundle}
		w.Log = func(message string) {
			if strings.HasPrefix(message, "proving job") {
				proved.Add(1)
			}
		}
		workers.Go(func() error { return w.Run(ctx) })
	}
	for _, p := range []*project{keyed, keyless} {
		proved.Store(0)
		p.ask(0, "forget: [{rows: [1]}]")
		result := testkit.Must(p.trainer.Round(t.Context(), RoundOptions{Queue: queue}))
		if int(proved.Load()) < result.Proofs {
			t.Errorf("the workers made %d of %d proofs", proved.Load(), result.Proofs)
		}
	}
	keyless.matchesPlainKeylessTraining()
	keyed.matchesPlainTraining()
}
