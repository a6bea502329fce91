package unlearn

import "testing"

// starter makes a project of one ledger version, with an owner for each row count.
type starter func(t testing.TB, specText []byte, counts ...int) *project

// promises are the tests of receipts and of the beacon, which must hold on both ledger versions.
var promises = map[string]func(*testing.T, starter){
	"a new receipt does not hide a broken one":                 aNewReceiptDoesNotHideABrokenOne,
	"signing again does not hide a round that passed over her": signingAgainDoesNotHideARoundThatPassedOverHer,
	"a waiver counts only if its replacement is on the ledger": aWaiverCountsOnlyIfItsReplacementIsOnTheLedger,
	"an owner cannot convict an honest trainer":                anOwnerCannotConvictAnHonestTrainer,
	"a trainer that never runs the round fails":                aTrainerThatNeverRunsTheRoundFails,
	"she refuses a receipt that promises less":                 sheRefusesAReceiptThatPromisesLess,
	"she judges the labels that she wanted":                    sheJudgesTheLabelsThatSheWanted,
	"a pulse a century ahead stops nothing":                    aPulseACenturyAheadStopsNothing,
	"an enrolment after a request shows":                       anEnrolmentAfterARequestShows,
	"a receipt given in advance excuses nothing":               aReceiptGivenInAdvanceExcusesNothing,
	"a lagging host does not lock her out":                     aLaggingHostDoesNotLockHerOut,
	"no round is due before its pulse":                         noRoundIsDueBeforeItsPulse,
}

func testPromises(t *testing.T, start starter) {
	t.Parallel()
	for name, test := range promises {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, start)
		})
	}
}

func TestPromises(t *testing.T) { testPromises(t, newProject) }

func TestKeylessPromises(t *testing.T) { testPromises(t, newKeylessProject) }
