package backend

import "github.com/zkuc/zkuc/ir"

// Preparer is a [System] that can prove from a file, without compiling again.
type Preparer interface {
	// Prepare encodes what proving needs of one of the target's circuits.
	Prepare(Circuit) []byte
	// ParsePrepared refuses the file of another source. Anyone may have written the file, so when a proof
	// from it fails, the caller compiles and proves again: the failure could depend on the witness.
	// The reader may leave a key's checksum to that second try.
	ParsePrepared(source *ir.Circuit, data []byte) (KeyReader, error)
}

// KeyReader is as much of a circuit as loading its proving key takes.
type KeyReader interface {
	Digest() [32]byte
	MaxProvingKeyBytes() int64
	// ParseProvingKey refuses a key of another circuit.
	ParseProvingKey(data []byte) (ProvingKey, error)
}
