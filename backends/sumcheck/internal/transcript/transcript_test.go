package transcript

import (
	"bytes"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestAReaderMeetsTheWritersChallenges(t *testing.T) {
	talk := func(tr *Transcript, number fr.Element, point pedersen.Point) (fr.Element, pedersen.Point, []fr.Element) {
		tr.Bind([]byte("statement"))
		return tr.Element(number), tr.Point(point), tr.Challenges(2)
	}
	writer := Writer()
	_, _, drawn := talk(writer, field.Int(7), pedersen.Blinding())
	reader := Reader(writer.Proof())
	number, point, again := talk(reader, field.Int(8), pedersen.Product())
	testkit.NoError(t, reader.Close())
	if number != field.Int(7) || point != pedersen.Blinding() || !slices.Equal(drawn, again) || drawn[0] == drawn[1] {
		t.Error("the reader did not hear what the writer said")
	}
}

func TestDifferentHistoriesGiveDifferentChallenges(t *testing.T) {
	seven := new(fr.Element).SetUint64(7).Bytes()
	seen := map[fr.Element]bool{}
	for i, history := range []func(*Transcript){
		func(*Transcript) {},
		func(tr *Transcript) { tr.Bind(nil) },
		func(tr *Transcript) { tr.Challenge() },
		func(tr *Transcript) { tr.Bind(seven[:]) },
		func(tr *Transcript) { tr.Bind(seven[:1]); tr.Bind(seven[1:]) },
		func(tr *Transcript) { tr.Element(field.Int(7)) },
		func(tr *Transcript) { tr.Element(field.Int(8)) },
		func(tr *Transcript) { tr.Point(pedersen.Blinding()) },
		func(tr *Transcript) { tr.Point(pedersen.Product()) },
	} {
		tr := Writer()
		history(tr)
		if seen[tr.Challenge()] = true; len(seen) != i+1 {
			t.Errorf("history %d repeats a challenge", i)
		}
	}
}

func TestTheFirstErrorSticks(t *testing.T) {
	tr := Reader(slices.Concat(bytes.Repeat([]byte{0xff}, 32), bytes.Repeat([]byte{1}, 32)))
	if first, second := tr.Element(field.Int(1)), tr.Element(field.Int(1)); !first.IsZero() || !second.IsZero() {
		t.Error("something was read after an error")
	}
	testkit.Fails(t, tr.Close(), "byte 0", "modulus")
}
