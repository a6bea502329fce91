package unlearn

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// ForgetOptions says what to forget. At least one field must be set.
type ForgetOptions struct {
	// IDs names customers, each with all her rows.
	IDs []string
	// Features names the columns to forget of them, in place of their whole rows. Without IDs, it is those of every row.
	Features []string
	// Mask gets the rows as they will stand after what is promised already, and masks them as
	// [models.Data.LoadRequest] does. It excludes the other two.
	Mask func(*models.Data) (*models.Data, error)
}

// Forgetting is what [Custodian.Forget] has promised.
type Forgetting struct {
	// Certificates has one for each id, and one for each row that has none.
	Certificates []Certificate `json:"certificates"`
	// Warnings says how the ids may have missed rows.
	Warnings []string `json:"warnings"`
}

// Forget promises a round that forgets these things, and returns the customers' certificates. If one id is
// unknown or has nothing left to forget, it promises nothing.
//
// The round is the next. A certificate fixes what that round leaves of a row, so a further change that
// does not drop the row is promised the round after.
func (c *Custodian) Forget(options ForgetOptions) (Forgetting, error) {
	if err := errors.Join(c.usable(), c.checkDueWithin()); err != nil {
		return Forgetting{}, err
	}
	planned, err := c.plannedRows()
	if err != nil {
		return Forgetting{}, err
	}
	masked, err := c.mask(planned, options)
	if err != nil {
		return Forgetting{}, err
	}
	wishes, err := c.wishesOf(planned, masked)
	if err != nil {
		return Forgetting{}, err
	}
	if err := c.requireChanges(options.IDs, wishes); err != nil {
		return Forgetting{}, err
	}
	next, err := c.withWishes(wishes)
	if err != nil {
		return Forgetting{}, err
	}
	certificates, err := c.certify(next.Wishes[len(c.custody.Wishes):])
	if err != nil {
		return Forgetting{}, err
	}
	// No certificate leaves before its promise is on the disk.
	if err := c.store(next); err != nil {
		return Forgetting{}, err
	}
	return Forgetting{Certificates: certificates, Warnings: append([]string{}, masked.Warnings...)}, nil
}

func (c *Custodian) mask(planned []models.Row, options ForgetOptions) (*models.Data, error) {
	data, named := c.Spec().NewData("the table", planned), len(options.IDs)+len(options.Features) > 0
	if named == (options.Mask != nil) {
		return nil, errors.New("say what to forget either by ids and features, or by a request")
	}
	if !named {
		return options.Mask(data)
	}
	if err := c.requireKnown(options.IDs); err != nil {
		return nil, err
	}
	masked, err := data.ParseRequest("the request", []byte("forget: [{"+yamlList("ids", options.IDs)+yamlList("features", options.Features)+"}]"))
	if err != nil { // its place is in a text that nobody wrote
		return nil, errors.New(placeInRequest.ReplaceAllString(err.Error(), ""))
	}
	return masked, nil
}

var placeInRequest = regexp.MustCompile(`^the request:\d+:\d+: `)

// yamlList escapes all but printable ASCII, which YAML reads as Go writes it.
func yamlList(key string, names []string) string {
	if len(names) == 0 {
		return ""
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.QuoteToASCII(name)
	}
	return key + ": [" + strings.Join(quoted, ", ") + "], "
}

func (c *Custodian) requireKnown(ids []string) error {
	known := map[string]bool{}
	for _, id := range c.custody.IDs {
		known[id] = id != ""
	}
	for _, id := range ids {
		switch {
		case c.Spec().ID == "":
			return fmt.Errorf("spec %q has no data.id, so no id finds a row; name the rows by number in a request file", c.Spec().Name)
		case !known[id]:
			return fmt.Errorf("no row has the id %.60q: it is unknown, or already forgotten; %s", id, c.whereElse(id))
		}
	}
	return nil
}

// whereElse says which rows may be hers all the same.
func (c *Custodian) whereElse(id string) string {
	without := 0
	for i, row := range c.rows() {
		if row.ID != "" && text.Key(row.ID) == text.Key(id) {
			return fmt.Sprintf("an id must match exactly, and row %d has %+.60q", i+1, row.ID)
		}
		if row.ID == "" && !row.Absent {
			without++
		}
	}
	if without > 0 {
		return fmt.Sprintf("no id finds %s, which a request file can name by number", text.Count(without, "row"))
	}
	return "an id must match exactly"
}

// wishesOf has a wish, with no round yet, for each row that the masks change.
func (c *Custodian) wishesOf(planned []models.Row, masked *models.Data) (wishes []wish, err error) {
	if masked.Len() != len(planned) {
		return nil, errors.New("a request can mask rows, and cannot add or remove any")
	}
	var before []models.Row
	var request scheme.Request
	for i, row := range planned {
		masks := masked.Row(i).Masks
		if holdsAny(row, masks) || !row.Absent && slices.Contains(masks[models.ClassMask], true) {
			wishes, before, request.Masks = append(wishes, wish{Row: i}), append(before, row), append(request.Masks, masks)
		}
	}
	after, err := keyless.Of(c.ledger).Masked(before, request)
	for i, row := range after {
		wishes[i].Bits = bitsOf(c.ledger, row)
	}
	return wishes, err
}

func (c *Custodian) requireChanges(ids []string, wishes []wish) error {
	changed := map[string]bool{}
	for _, w := range wishes {
		changed[c.custody.IDs[w.Row]] = true
	}
	for _, id := range ids {
		if !changed[id] {
			return fmt.Errorf("that of id %.60q is empty, already forgotten, or promised to be: %w; while a certificate waits for its round, --again writes it again", id, ErrNoChange)
		}
	}
	if len(wishes) == 0 {
		return ErrNoChange
	}
	return nil
}

// withWishes gives the wishes their rounds and seeds, and puts them after the earlier ones.
func (c *Custodian) withWishes(wishes []wish) (custody, error) {
	type slot struct{ block, round int }
	next, places, first := c.custody, c.places(), len(c.ledger.Rounds)+1
	seeds, lastRound, dropped := map[slot][32]byte{}, map[int]int{}, map[int]map[string][]bool{}
	for _, w := range next.Wishes {
		seeds[slot{places[w.Row].block, w.Round}], lastRound[w.Row] = w.Seed, max(lastRound[w.Row], w.Round)
	}
	rounds := map[customer]int{}
	for _, w := range wishes {
		whose := c.customerOf(w)
		rounds[whose] = max(rounds[whose], first)
		if drops(w.Bits) {
			dropped[w.Row] = w.Bits
		} else {
			rounds[whose] = max(rounds[whose], lastRound[w.Row]+1)
		}
		if rounds[whose] > first+receipt.MaxBehind {
			return next, fmt.Errorf("row %d is promised a change in each of the next %d rounds; run `zkuc custodian round` first", w.Row+1, receipt.MaxBehind+1)
		}
	}
	// A row of which nothing is left keeps every earlier promise too.
	next.Wishes = slices.Clone(next.Wishes)
	for i, w := range next.Wishes {
		if bits := dropped[w.Row]; bits != nil {
			next.Wishes[i].Bits = bits
		}
	}
	due := c.dueDate()
	for _, w := range wishes {
		w.Round, w.Due = rounds[c.customerOf(w)], due
		at := slot{places[w.Row].block, w.Round}
		seeds[at] = cmp.Or(seeds[at], scheme.NewSeed())
		w.Seed = seeds[at]
		next.Wishes = append(next.Wishes, w)
	}
	return next, nil
}
