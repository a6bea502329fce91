package cluster

import (
	"context"
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/jackc/pgx/v5"
)

// sharedKey is a proving key that a round offers its workers. Its bytes are large, and are not kept.
type sharedKey struct {
	Offer
	digest    func() ([32]byte, error)
	uploading sync.Mutex
}

func (r *Round) sharedKey(offer Offer) *sharedKey {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.keys[offer] == nil {
		k := &sharedKey{Offer: offer}
		k.digest = sync.OnceValues(func() ([32]byte, error) {
			data, err := k.Bundle()
			return sha256.Sum256(data), err
		})
		r.keys[offer] = k
	}
	return r.keys[offer]
}

// provide makes sure that the database has the round and the key. One transaction writes all of a
// key's parts, and they refer to the round, so one part shows that everything is there.
func (r *Round) provide(ctx context.Context, key *sharedKey, digest [32]byte) error {
	missing := func() (missing bool, err error) {
		query := `SELECT NOT EXISTS (SELECT FROM ` + keyTable + ` WHERE round = $1 AND digest = $2)`
		err = r.pool.QueryRow(ctx, query, r.id, digest[:]).Scan(&missing)
		return missing, err
	}
	if needed, err := missing(); err != nil || !needed {
		return err
	}
	// Of the jobs that miss the key, one uploads it.
	key.uploading.Lock()
	defer key.uploading.Unlock()
	if needed, err := missing(); err != nil || !needed {
		return err
	}
	data, err := key.Bundle()
	if err != nil {
		return err
	}
	return pgx.BeginFunc(ctx, r.pool, func(tx pgx.Tx) error { return r.upload(ctx, tx, digest, data) })
}

func (r *Round) upload(ctx context.Context, tx pgx.Tx, digest [32]byte, data []byte) error {
	_, err := tx.Exec(ctx, `
		INSERT INTO `+roundTable+` (id, project, sealed_key) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
		r.id, r.project[:], r.sealedKey)
	if err != nil {
		return err
	}
	for i, part := range slices.Collect(slices.Chunk(data, keyPartBytes)) {
		_, err := tx.Exec(ctx, `
			INSERT INTO `+keyTable+` (round, digest, part, data) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
			r.id, digest[:], i, part)
		if err != nil {
			return err
		}
	}
	return nil
}
