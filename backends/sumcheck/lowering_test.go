package sumcheck

import (
	"math/rand/v2"
	"testing"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

// reshaped takes a matrix of that shape out of a product, in one of the ways that a user might. Only
// some of them leave a plain product or its transpose.
func reshaped(b *frontend.Builder, way, rows, columns int) frontend.Tensor {
	product := func(rows, columns int) frontend.Tensor {
		return b.Secret("x", frontend.Field(), rows, 2).MatMul(b.Secret("y", frontend.Field(), 2, columns))
	}
	return []func() frontend.Tensor{
		func() frontend.Tensor { return product(rows, columns) },
		func() frontend.Tensor { return product(columns, rows).T() },
		func() frontend.Tensor { return product(columns, rows).Reshape(rows, columns) },
		func() frontend.Tensor { return product(rows+1, columns).Slice(0, 0, rows) },
		func() frontend.Tensor { return product(rows, columns+1).Slice(1, 0, columns) },
		func() frontend.Tensor { return product(columns+1, rows).Slice(0, 0, columns).T() },
		func() frontend.Tensor { return product(columns, rows+1).Slice(1, 0, rows).T() },
		func() frontend.Tensor { return product(1, columns).Broadcast(rows, columns) },
		func() frontend.Tensor { return product(2, rows*columns).Sum(0).Reshape(rows, columns) },
	}[way]()
}

const ways = 9

// The witness comes from the IR, so a lowering that reads a matrix in another way fails a check.
func TestEveryViewOfACarriedMatrixIsLoweredAsTheIRHasIt(t *testing.T) {
	bypassed := 0
	for _, s := range [][2]int{{1, 1}, {1, 2}, {3, 1}, {2, 2}, {2, 3}} {
		for way := range ways {
			b, rows, columns := frontend.New("views"), s[0], s[1]
			w := b.Carried("w", frontend.Field(), "any element will do", rows, columns)
			b.Carry(w, reshaped(b, way, rows, columns), 2)
			read := []frontend.Tensor{w, w.T(), w, w.Reshape(columns, rows), w.T(), w.Slice(0, 0, 1)}[(way+rows)%6]
			b.Output("square", read.MatMul(read.T()))
			source := testkit.Must(b.Compile())
			c, job := compiled(t, source), Job{Runs: []int{2}, Inputs: []map[string]ir.Vector{{}, {}}}
			for _, op := range source.Ops() {
				for _, inputs := range job.Inputs {
					if op.Kind == ir.Input {
						inputs[op.Name] = ir.Vector{Wide: randomList(op.Type.Len).values}
					}
				}
			}
			job.Rows = map[string][]Row{"w": randomRows(rand.New(rand.NewPCG(1, 1)), rows, columns, 1, 99)}
			if failures := liarFor(solved(t, c, job)).failures(); failures != nil {
				t.Errorf("%v in way %d fails %q", s, way, failures[0].name)
			}
			bypassed += len(c.matrices)
		}
	}
	if bypassed < 10 {
		t.Errorf("only %d matrices bypass the wires", bypassed)
	}
}

func TestTheDigestCoversWhatIsAssumed(t *testing.T) {
	digest := func(bits int) [32]byte {
		b := frontend.New("copy")
		b.Output("y", b.Committed("x", frontend.Unsigned(bits), "the test", 1, 1))
		return compiled(t, testkit.Must(b.Compile())).Digest()
	}
	if digest(4) == digest(200) {
		t.Error("two intervals have one digest")
	}
}

func TestWhatIsTooLargeIsRefusedBeforeItIsBuilt(t *testing.T) {
	b := frontend.New("tall")
	b.Carry(b.Carried("w", frontend.Fixed(30, 0), "the test", 40, 1), b.Secret("d", frontend.Bit(), 40, 1), MaxInstances)
	c, rows := compiled(t, testkit.Must(b.Compile())), map[string][]Commitment{"w": make([]Commitment, 40)}
	testkit.Fails(t, Verify(nil, nil, Statement{Circuit: c, Runs: []int{MaxInstances}, Inputs: rows, Outputs: rows}), "too large")
	_, err := newLayout([]Statement{{Circuit: c, Runs: []int{1 << 15}, Inputs: rows, Outputs: rows}}, 1<<20)
	testkit.Fails(t, err, "too soon")
	_, err = c.Solve(Job{Runs: []int{MaxInstances}})
	testkit.Fails(t, err, "too large")

	const n = 1 << 13
	b = frontend.New("long sums")
	x := b.Secret("x", frontend.Field(), n, 1)
	b.Output("y", x.Sum(0).Broadcast(1, n).MatMul(x))
	_, err = Compile(testkit.Must(b.Compile()), Options{})
	testkit.Fails(t, err, "long sums", "terms in all")
}

func TestZeroValuesGiveErrors(t *testing.T) {
	_, solving := new(Circuit).Solve(Job{Runs: []int{1}})
	_, proving := Prove(nil, new(Witness))
	for _, err := range []error{solving, proving, new(Circuit).Determined(), new(Circuit).Verify(nil, nil, nil)} {
		testkit.Fails(t, err, "must come from Compile")
	}
	if new(Witness).Output("x") != nil || new(Circuit).Stats().Constraints != 0 {
		t.Error("a zero value has contents")
	}
}
