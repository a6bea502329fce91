package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/jackc/pgx/v5"

	"github.com/zkuc/zkuc/internal/files"
)

// key looks in memory, then in the cache, then in the database.
func (w *Worker) key(ctx context.Context, round string, digest [32]byte) (k Solver, err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if k, ok := w.loaded[digest]; ok {
		return k, nil
	}
	path := filepath.Join(w.Cache, fmt.Sprintf("%x.key", digest))
	data, err := files.Read(path, keyPartBytes*maxKeyParts)
	if err != nil || sha256.Sum256(data) != digest {
		if data, err = w.download(ctx, round, digest); err != nil {
			return k, err
		}
		if err := files.Write(path, data, files.Public); err != nil {
			w.Log("the key is not cached: " + err.Error())
		}
	}
	if k, err = w.Unbundle(data); err != nil {
		return k, err
	}
	if len(w.loaded)%maxLoadedKeys == 0 {
		w.loaded = map[[32]byte]Solver{}
	}
	w.loaded[digest] = k
	return k, nil
}

func (w *Worker) download(ctx context.Context, round string, digest [32]byte) ([]byte, error) {
	w.Log(fmt.Sprintf("fetching key %.8x", digest))
	rows, _ := w.pool.Query(ctx, `
		SELECT substring(data FOR $3::integer) FROM `+keyTable+` WHERE round = $1 AND digest = $2 ORDER BY part LIMIT $4`,
		round, digest[:], keyPartBytes, maxKeyParts)
	parts, err := pgx.CollectRows(rows, pgx.RowTo[[]byte]) // reports the query's error too
	if err != nil {
		return nil, err
	}
	data := bytes.Join(parts, nil)
	if sha256.Sum256(data) != digest {
		return nil, errors.New("the key in the database does not have its digest")
	}
	return data, nil
}
