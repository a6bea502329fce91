// Package verdict separates a check that fails from input that cannot be checked.
package verdict

import (
	"errors"
	"fmt"
)

// ErrInvalid marks a proof, key or ledger that was checked and refused.
var ErrInvalid = errors.New("invalid")

type refusal struct{ error }

func (r refusal) Is(target error) bool { return target == ErrInvalid }
func (r refusal) Unwrap() error        { return r.error }

// Refusef is fmt.Errorf for an error that is also ErrInvalid.
func Refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

// Refuse marks an error, if there is one, as ErrInvalid.
func Refuse(err error) error {
	if err == nil {
		return nil
	}
	return refusal{err}
}
