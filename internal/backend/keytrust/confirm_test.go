package keytrust_test

import (
	"testing"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestOnlyKeysThatFollowFromTheFilesAreConfirmed(t *testing.T) {
	d, dir := backendtest.Saved(t, toy.Target{}, folder.Project), t.TempDir()
	public := keytrust.Sources{PowersOfTau: testkit.Write(t, dir, "public", []byte(toy.PublicPowers))}
	other := keytrust.Sources{PowersOfTau: testkit.Write(t, dir, "other", []byte("other"))}
	testkit.Must(d.SetupAlone(testkit.Must(d.LoadPowers(public.PowersOfTau))))
	square, cube := testkit.Must(d.Member("square").VerifyingKey()), testkit.Must(d.Member("cube").VerifyingKey())

	report, _, err := public.Confirm(d, []backend.VerifyingKey{square, cube})
	testkit.NoError(t, err)
	testkit.NoError(t, report.Grade(d.Backend, nil).RequireGreen())

	_, _, err = other.Confirm(d, []backend.VerifyingKey{square, cube})
	testkit.Fails(t, err, "square key does not follow")
	_, _, err = public.Confirm(d, []backend.VerifyingKey{square, square})
	testkit.Fails(t, err, "cube key is for another circuit")
	_, _, err = public.Confirm(d, []backend.VerifyingKey{square})
	testkit.Fails(t, err, "the spec gives 2 circuits")
}
