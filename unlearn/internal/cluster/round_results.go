package cluster

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
)

var (
	errAbandoned = fmt.Errorf("%w, since the workers gave it up", ErrGaveUp)
	errLost      = fmt.Errorf("%w, since the queue's database has lost it", ErrGaveUp)
)

// waiter is a call of Prove.
type waiter struct {
	result chan result
	// queued is set once the database has acknowledged the task.
	queued atomic.Bool
}

type result struct {
	proof []byte
	err   error
}

func (r *Round) addWaiter() (int64, *waiter) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.tasks++
	r.waiting[r.tasks] = &waiter{result: make(chan result, 1)}
	return r.tasks, r.waiting[r.tasks]
}

func (r *Round) removeWaiter(id int64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	delete(r.waiting, id)
}

// answer passes a task's first result on, and drops any other.
func (r *Round) answer(id int64, outcome result) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if w := r.waiting[id]; w != nil {
		w.result <- outcome
		delete(r.waiting, id)
		r.heard = time.Now()
	}
}

func (r *Round) queuedTasks() (ids []int64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for id, w := range r.waiting {
		if w.queued.Load() {
			ids = append(ids, id)
		}
	}
	return ids
}

// poll serves all waiters with a few queries, however many they are.
func (r *Round) poll() {
	defer close(r.stopped)
	for pause(r.polling, pollInterval) == nil {
		err := r.pollOnce()
		if err != nil && r.polling.Err() == nil {
			r.notice("the queue's database failed, and will be tried for five minutes: " + err.Error())
			err = persist(r.polling, r.pool, patience, r.pollOnce)
		}
		if err != nil {
			r.stop(fmt.Errorf("the queue's database has gone away; run the round again to resume: %w", err))
		}
		if r.fellSilent() {
			r.notice("no proof has come back for a minute; check that workers of this zkuc version run, " +
				"and that --worker names their keys")
		}
	}
}

// fellSilent reports each minute in which jobs waited and none ended.
func (r *Round) fellSilent() bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	silent := time.Since(r.heard) > silence
	if silent || len(r.waiting) == 0 {
		r.heard = time.Now()
	}
	return silent
}

func (r *Round) pollOnce() error {
	// After a failover, a connection to the old server may never answer.
	ctx, cancel := context.WithTimeout(r.polling, time.Minute)
	defer cancel()
	if err := r.collect(ctx); err != nil {
		return err
	}
	if err := r.giveUpLost(ctx); err != nil {
		return err
	}
	_, err := r.pool.Exec(ctx, `
		UPDATE `+roundTable+` SET seen_at = now() WHERE id = $1 AND seen_at < now() - interval '1 minute'`, r.id)
	return err
}

// collect takes out the tasks that have a proof, or whose job has ended without one.
func (r *Round) collect(ctx context.Context) error {
	rows, _ := r.pool.Query(ctx, `
		DELETE FROM `+taskTable+` t WHERE round = $1 AND (proof IS NOT NULL OR
			NOT EXISTS (SELECT FROM `+jobTable+` j WHERE j.id = t.job AND j.finalized_at IS NULL))
		RETURNING id, substring(proof FOR $2::integer)`, r.id, maxProofBytes)
	var id int64
	var proof []byte
	_, err := pgx.ForEachRow(rows, []any{&id, &proof}, func() error { // reports the query's error too
		if proof == nil {
			r.answer(id, result{err: errAbandoned})
		} else {
			r.answer(id, result{proof: slices.Clone(proof)})
		}
		return nil
	})
	return err
}

// giveUpLost answers the tasks that were acknowledged before the query began, and that it does not find.
func (r *Round) giveUpLost(ctx context.Context) error {
	queued := r.queuedTasks()
	if len(queued) == 0 {
		return nil
	}
	rows, _ := r.pool.Query(ctx, `
		SELECT unnest($2::bigint[]) EXCEPT SELECT id FROM `+taskTable+` WHERE round = $1`, r.id, queued)
	lost, err := pgx.CollectRows(rows, pgx.RowTo[int64]) // reports the query's error too
	for _, id := range lost {
		r.answer(id, result{err: errLost})
	}
	return err
}
