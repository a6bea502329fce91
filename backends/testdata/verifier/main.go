// This program uses of the table what an audit does.
package main

import (
	"fmt"
	"os"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
)

func main() {
	system, err := backends.Targets.System(len(os.Args))
	if err != nil {
		return
	}
	key, err := system.ParseVerifyingKey([]byte(os.Args[0]))
	if err != nil {
		return
	}
	failed, err := key.VerifyAll([]backend.Claim{{Body: key.Bytes()}})
	fmt.Println(failed, err, key.Verify(nil, nil), key.Digest(), key.System(), system.ProofBytes(backend.Options{}))
	fmt.Println(keytrust.Unconfirmed(key).Grade(system, nil))
}
