package circom_test

import (
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestCommittedAndCarriedValuesAreNotExported(t *testing.T) {
	number := frontend.Fixed(16, 8)
	for name, declare := range map[string]func(*frontend.Builder){
		"committed": func(b *frontend.Builder) { b.Output("y", b.Committed("x", number, "a test", 1, 2)) },
		"carried": func(b *frontend.Builder) {
			b.Carry(b.Carried("total", number.After(4, number), "a test", 1, 2), b.Secret("x", number, 1, 2), 4)
		},
	} {
		b := frontend.New(name)
		declare(b)
		c := testkit.Must(b.Compile())
		if source := circom.Source(c); strings.Contains(source, "component main") || !strings.Contains(source, "sumcheck") {
			t.Errorf("%s is written as\n%s", name, source)
		}
		_, err := r1csexport.Compile(c)
		testkit.Fails(t, err, name, "sumcheck")
	}
}
