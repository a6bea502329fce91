package ir

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

const maxTextBytes = 64 << 20

// Parse reads the text form of [Circuit.String], up to 64 MiB. Every stated type is proven again.
func Parse(text string) (*Circuit, error) {
	if len(text) > maxTextBytes {
		return nil, fmt.Errorf("the IR text is larger than the limit of %d bytes", maxTextBytes)
	}
	header, body, _ := strings.Cut(text, "\n")
	quoted, firstVersion := strings.CutPrefix(strings.TrimSpace(header), textHeader+" ")
	ok := firstVersion
	if !ok {
		quoted, ok = strings.CutPrefix(quoted, instancedHeader+" ")
	}
	name, err := strconv.Unquote(quoted)
	if !ok || err != nil {
		return nil, fmt.Errorf("line 1: expected %s or %s, and a quoted name", textHeader, instancedHeader)
	}
	b, number := NewBuilder(name), 1
	for line := range strings.Lines(body) {
		number++
		if strings.TrimSpace(line) == "" {
			continue
		}
		if err := b.parseLine(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		if kind := b.circuit.ops[len(b.circuit.ops)-1].Kind; firstVersion && kind.isInstanced() {
			return nil, fmt.Errorf("line %d: %s is not in version 1; start the text with %s", number, kind, instancedHeader)
		}
	}
	return b.Circuit(), nil
}

func (b *Builder) parseLine(line string) error {
	words, err := splitWords(line)
	if err != nil {
		return err
	}
	colon := slices.Index(words, ":")
	if colon < 3 || len(words) < colon+3 || words[0] != fmt.Sprintf("%%%d", len(b.circuit.ops)) || words[1] != "=" {
		return fmt.Errorf("expected %%%d = KIND ... : LENGTH INTERVAL", len(b.circuit.ops))
	}
	kind := slices.Index(kindNames[:], words[2])
	if kind < 1 {
		return fmt.Errorf("%q is not an operation", words[2])
	}
	op := Op{Kind: Kind(kind)}
	for _, word := range words[3:colon] {
		if err := op.parseAttribute(word); err != nil {
			return fmt.Errorf("%.40q: %w", word, err)
		}
	}
	if op.Type, err = parseType(words[colon+1], words[colon+2]); err != nil {
		return err
	}
	if op.Source, err = parseSource(words[colon+3:]); err != nil {
		return err
	}
	v, err := b.Emit(op)
	if err == nil && b.Type(v).String() != op.Type.String() {
		return fmt.Errorf("the stated type is %s, and the proven one is %s", op.Type, b.Type(v))
	}
	return err
}

// splitWords splits at spaces outside quotes.
func splitWords(line string) ([]string, error) {
	var words []string
	for line = strings.TrimSpace(line); line != ""; {
		end := strings.IndexAny(line, ` "`)
		if end < 0 {
			end = len(line)
		} else if line[end] == '"' {
			quoted, err := strconv.QuotedPrefix(line[end:])
			if err != nil {
				return nil, errors.New("a quote is not closed")
			}
			end += len(quoted)
		}
		words, line = append(words, line[:end]), strings.TrimLeft(line[end:], " ")
	}
	return words, nil
}

func (op *Op) parseAttribute(word string) (err error) {
	if operand, ok := strings.CutPrefix(word, "%"); ok {
		v, err := strconv.ParseInt(operand, 10, 32)
		op.Args = append(op.Args, Value(v))
		return err
	}
	key, value, _ := strings.Cut(word, "=")
	switch key {
	case "public":
		op.Public = true
		return nil
	case "name":
		op.Name, err = strconv.Unquote(value)
		return err
	case "basis":
		op.Basis, err = strconv.Unquote(value)
		return err
	case "dims":
		for pair := range strings.SplitSeq(value, ",") {
			size, stride, _ := strings.Cut(pair, "x")
			n, sizeErr := strconv.Atoi(size)
			step, strideErr := strconv.Atoi(stride)
			if sizeErr != nil || strideErr != nil {
				return errors.New("expected SIZExSTRIDE")
			}
			op.Layout.Dims = append(op.Layout.Dims, Dim{Size: n, Stride: step})
		}
		return nil
	case "consts":
		for text := range strings.SplitSeq(value, ",") {
			v, err := parseInteger(text)
			if err != nil {
				return err
			}
			op.Consts = append(op.Consts, field.Big(v))
		}
		return nil
	}
	for _, n := range op.numbers() {
		if n.key == key {
			*n.value, err = strconv.Atoi(value)
			return err
		}
	}
	return errors.New("is not an attribute")
}

func parseInteger(text string) (*big.Int, error) {
	digits, negative := strings.CutPrefix(text, "-")
	v, err := field.ParseBelow(digits, fr.Modulus())
	if err != nil {
		return nil, fmt.Errorf("a number %w", err)
	}
	if negative {
		v.Neg(v)
	}
	return v, nil
}

func parseType(length, interval string) (t Type, err error) {
	if t.Len, err = strconv.Atoi(length); err != nil {
		return t, errors.New("the length is not a number")
	}
	if interval == "field" {
		return t, nil
	}
	lo, hi, _ := strings.Cut(strings.TrimSuffix(strings.TrimPrefix(interval, "["), "]"), ",")
	if t.Lo, err = parseInteger(lo); err == nil {
		t.Hi, err = parseInteger(hi)
	}
	return t, err
}

func parseSource(words []string) (Source, error) {
	if len(words) == 0 {
		return Source{}, nil
	}
	if len(words) == 4 && words[0] == "@" {
		part, partErr := strconv.Unquote(words[1])
		file, fileErr := strconv.Unquote(words[2])
		line, lineErr := strconv.Atoi(words[3])
		if errors.Join(partErr, fileErr, lineErr) == nil {
			return Source{Part: part, File: file, Line: line}, nil
		}
	}
	return Source{}, errors.New(`expected @ "PART" "FILE" LINE after the type`)
}
