package backend_test

import (
	"testing"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestATableFindsTargetsByNameNumberAndAbility(t *testing.T) {
	table := backend.Table{toy.Keyless{}}
	_, err := table.System(toy.Number)
	testkit.Fails(t, err, "proof system 2", "upgrade")

	table.Add(toy.Target{})
	if name := testkit.Must(table.System(toy.Number)).Info().Name; name != "toy" {
		t.Errorf("system %d is %s", toy.Number, name)
	}
	if name := testkit.Must(table.Named("")).Info().Name; name != "toy-keyless" {
		t.Errorf("the default is %s, and not the first", name)
	}
	_, err = table.Named("tou")
	testkit.Fails(t, err, `"tou" is not a target`, "toy")
	if len(backend.Those[backend.Deriver](table)) != 1 || backend.Those[backend.Ceremonial](table) != nil {
		t.Error("the optional interfaces are misjudged")
	}
}
