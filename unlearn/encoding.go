package unlearn

import (
	"math"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const (
	formatVersion = 1
	// MaxMessageBytes limits every file that the roles send each other or keep.
	MaxMessageBytes = 2 << 30
)

func count(c *codec.Codec, n *int) { c.Int(n, math.MaxInt32) }

// envelope starts a message or a stored file: its kind, and the project that it belongs to.
func envelope(c *codec.Codec, kind string, l *ledger.Ledger) {
	c.Header(kind, formatVersion)
	l.DescribeProject(c)
}
