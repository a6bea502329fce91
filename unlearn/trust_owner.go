package unlearn

import (
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/files"
)

// keyRecordFile holds what she established about the project's keys. A folder may lack it.
const keyRecordFile = "keys.json"

// Keys says what her trust in the project's keys rests on, as established when she joined.
// It is amber for a folder without a record.
func (o *Owner) Keys() (KeyReport, error) {
	r, found, err := o.loadKeyRecord()
	if found || err != nil {
		return keyReportOf(r.Report), err
	}
	report := keytrust.Unconfirmed()
	if o.ledger != nil {
		report = unconfirmed(o.ledger)
	}
	if !report.Development && report.Level != Green {
		report.RestsOn = "keys of which this folder keeps no confirmation"
		report.Warnings = []string{"this folder does not record how the keys were confirmed; `zkuc audit` gives their level"}
	}
	return keyReportOf(report), nil
}

func (o *Owner) loadKeyRecord() (r keyRecord, found bool, err error) {
	if !files.Exists(o.path(keyRecordFile)) {
		return r, false, nil
	}
	err = files.ReadJSON(o.path(keyRecordFile), "an owner's record of the keys", keyRecordVersion, &r)
	return r, err == nil, err
}

// recordKeys never gives up a confirmation or a pin for a record that lacks it. A folder serves
// one project, whose keys cannot change.
func (o *Owner) recordKeys(r keyRecord) error {
	earlier, _, _ := o.loadKeyRecord() // a damaged record is replaced
	if earlier.Confirmed && !r.Confirmed {
		r.Report = earlier.Report
	}
	if r.Pins == nil {
		r.Pins = earlier.Pins
	}
	r.Version = keyRecordVersion
	return files.WriteJSON(o.path(keyRecordFile), r, files.Secret)
}
