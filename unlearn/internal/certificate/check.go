package certificate

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

// Check judges a certificate against a ledger that watched it and passed its audit.
//
// Commitments bind, so Before is what the ledger held for that row, and After what the promised round left
// of it. The audit has shown that a row changes only in a round that trains again every model which saw
// it, and that no later round brings a value back.
//
// The error is ErrInvalid if the certificate is overdue or broken, and then there is a report. It is
// also that, with no report, if this project's custodian did not sign the file.
func Check(l *ledger.Ledger, now time.Time, file []byte) (*Report, error) {
	e, err := open(file)
	switch {
	case err != nil:
		return nil, err
	case e.project != l.Project:
		return nil, verdict.Refusef("the certificate belongs to another project; check it against the ledger that it came with")
	case !l.Signed(tag, file):
		return nil, verdict.Refusef("the certificate does not carry the custodian's signature, so it was changed or damaged, and shows nothing")
	}
	j := &judge{ledger: l, report: &Report{Rows: []RowReport{}, CannotShow: Limits()}}
	if codec.Decode(e.body, j.describe) != nil || len(j.Rows) == 0 || j.Entries == 0 || j.Due.IsZero() || !l.Genesis.IsKeyless() {
		return j.broken("The custodian signed a certificate that is malformed.")
	}
	if slices.ContainsFunc(j.Rows, func(r Row) bool { return !l.Watched[j.blockOf(r)] }) {
		return nil, errors.New("the audit was not told of this certificate, and has not kept its rows; name it in the audit's options")
	}
	j.report.ID, j.report.Round, j.report.Due = j.ID, j.Round, j.Due
	return j.judge(now)
}

type judge struct {
	Certificate
	ledger *ledger.Ledger
	report *Report
}

func (j *judge) conclude(state State, summary string) (*Report, error) {
	j.report.State, j.report.Summary = state, summary
	if state == Overdue || state == Broken {
		return j.report, verdict.Refusef("the certificate is %s. %s", state, summary)
	}
	return j.report, nil
}

func (j *judge) broken(why string) (*Report, error) {
	return j.conclude(Broken, why+" The certificate carries its signature, so anyone can check that.")
}

func (j *judge) judge(now time.Time) (*Report, error) {
	l := j.ledger
	if len(l.Hashes) < j.Entries && len(l.Rounds) < j.Round { // a ledger with its round is longer than it was then
		return j.waiting(now, "This copy of the ledger is older than the certificate, so your values cannot be checked yet.")
	}
	if len(l.Hashes) < j.Entries || l.Hashes[j.Entries-1] != j.Head {
		return j.broken("The custodian made this certificate for another history of the ledger than this one.")
	}
	earlier, _ := slices.BinarySearchFunc(l.Rounds, j.Entries, func(o *ledger.Outcome, entries int) int { return o.Entry - entries })
	var rows []RowReport
	for _, r := range j.Rows {
		if !j.fits(r.Before) || !j.fits(r.After) || !opens(j.held(r, earlier), r.Index, r.Before) {
			return j.broken("The values in this certificate are not those that the ledger held.")
		}
		trained := keyless.Of(l).WatchedRows(j.blockOf(r), min(max(j.Round-1, 0), len(l.Rounds))) != nil
		row := describeRow(keyless.Of(l), r, trained)
		if j.Round <= earlier || j.Round > earlier+1+receipt.MaxBehind || !row.changes() {
			return j.broken("The custodian signed a certificate that promises nothing, or nothing for the coming rounds.")
		}
		rows = append(rows, row)
	}
	j.report.Rows = rows
	if j.Round > len(l.Rounds) {
		return j.waiting(now, j.report.history())
	}
	if slices.ContainsFunc(j.Rows, func(r Row) bool { return !j.kept(r) }) {
		return j.broken(fmt.Sprintf("%s The custodian promised %s in round %d, and that round does not show it.", j.report.history(), j.report.promise(), j.Round))
	}
	return j.conclude(Erased, j.report.history()+" "+j.report.outcome())
}

// waiting goes by the checker's clock, since a ledger has none.
func (j *judge) waiting(now time.Time, known string) (*Report, error) {
	promise := fmt.Sprintf("%s The custodian promised %s in round %d, by %s.", known, j.report.promise(), j.Round, j.Due.Format("2 January 2006, 15:04 MST"))
	if j.Due.After(now.AddDate(1, 0, 1)) {
		return j.broken(promise + " That is more than a year away, which no certificate may be.")
	}
	if now.After(j.Due) {
		return j.conclude(Overdue, promise+" That date has passed, and this copy of the ledger does not have that round.")
	}
	return j.conclude(Pending, promise+" Check again after that round.")
}

// held returns a block's commitments after so many rounds, or nil.
func (j *judge) held(r Row, rounds int) []keyless.Point {
	if points := keyless.Of(j.ledger).WatchedRows(j.blockOf(r), rounds); points != nil {
		return points
	}
	enrolled := ledger.EnrolledBlock{Number: r.Block, Rows: len(r.First), State: keyless.StateOf(r.First)}
	if owner, _ := j.ledger.Owner(j.Owner); owner != nil && slices.Contains(owner.Blocks, enrolled) {
		return r.First
	}
	return nil
}

// fits keeps integers that no row can hold from the arithmetic.
func (j *judge) fits(o Opening) bool {
	const bound = 1 << 40
	outside := func(cell int64) bool { return cell < -bound || cell > bound }
	return len(o.Cells) == keyless.Of(j.ledger).RowWidth() && !slices.ContainsFunc(o.Cells, outside)
}

func opens(points []keyless.Point, index int, o Opening) bool {
	return index < len(points) && points[index] == keyless.CommitRow(o.Cells, o.Blinder)
}

// kept also accepts a row of which nothing is left, since she may have asked for that afterwards.
func (j *judge) kept(r Row) bool {
	after := keyless.Of(j.ledger).WatchedRows(j.blockOf(r), j.Round)
	nothing := Opening{Cells: make([]int64, len(r.After.Cells)), Blinder: r.After.Blinder}
	return opens(after, r.Index, r.After) || opens(after, r.Index, nothing)
}
