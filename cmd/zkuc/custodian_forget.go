package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// maxIDListBytes keeps a list of ids within the limit of a request.
const maxIDListBytes = 2 << 20

type forgetFlags struct {
	unlearn.ForgetOptions
	list, request, out string
	days               uint16
	again              bool
}

type writtenCertificate struct {
	unlearn.Certificate
	File string `json:"file"`
}

func forgetCommand(c *console) *cobra.Command {
	var f forgetFlags
	var command *cobra.Command
	command = custodianAction(c, "forget DIR [REQUEST] -o CERTIFICATE", "Promise to forget a customer, and write her certificate", `  zkuc custodian forget company --id 1234 -o 1234.certificate
  zkuc custodian forget company --id 1234 --features income,age -o 1234.certificate
  zkuc custodian forget company --ids leavers.txt -o certificates/
  zkuc custodian forget company request.yaml -o certificates/`, 1, 2, func(k *unlearn.Custodian, args []string) error {
		if command.Flags().Changed("features") && len(f.Features) == 0 {
			return errors.New("--features names no column; name some, or leave it out to forget whole rows")
		}
		if err := f.prepare(k, command.Flags().Arg(0), args); err != nil {
			return err
		}
		certificates, warnings, err := f.promise(k)
		if err != nil {
			return err
		}
		describeWarnings(c, warnings)
		written, err := f.write(c, certificates)
		if err != nil {
			return fmt.Errorf("%w; the promise stands, and `zkuc custodian forget DIR --again -o FOLDER` writes every certificate that waits", err)
		}
		f.describe(c, written)
		return result(c, struct {
			Certificates []writtenCertificate `json:"certificates"`
			Warnings     []string             `json:"warnings"`
		}{written, warnings})
	})
	command.Long = "Promises that the next round forgets a customer, or some of her values, and writes her certificate.\n" +
		"Each customer gets a file of her own, so for several, -o is a folder."
	flags := command.Flags()
	flags.StringArrayVar(&f.IDs, "id", nil, "the customer's `id`; may be repeated")
	flags.StringVar(&f.list, "ids", "", "a text `file` with one id on each line")
	flags.StringSliceVar(&f.Features, "features", nil, "forget only these `columns`, with commas between them")
	flags.StringVar(&f.request, "request", "", "a request `file`, as in place of the argument")
	flags.BoolVar(&f.again, "again", false, "promise nothing new, and write again the certificates that wait for their round")
	dueFlag(command, &f.days)
	outFlag(command, &f.out, "the certificate `file`; for several, a folder")
	required(command, "out")
	return command
}

func (f *forgetFlags) prepare(k *unlearn.Custodian, dir string, args []string) (err error) {
	if len(args) > 0 && f.request != "" {
		return errors.New("give one request file")
	}
	if len(args) > 0 {
		f.request = args[0]
	}
	if f.request != "" {
		f.Mask = func(data *models.Data) (*models.Data, error) { return data.LoadRequest(f.request) }
	}
	if f.list != "" {
		listed, err := readIDs(f.list)
		if err != nil {
			return err
		}
		f.IDs = append(f.IDs, listed...)
	}
	if f.out == "" {
		return errors.New("name the certificate's file with -o")
	}
	if len(f.IDs) == 0 && f.request == "" && !f.again {
		return errors.New("name whom to forget with --id, --ids or a request file")
	}
	if f.again && (f.request != "" || len(f.Features) > 0) {
		return errors.New("--again takes only ids; without any, it writes every certificate that waits into a folder")
	}
	if info, err := os.Stat(f.out); err == nil && !info.IsDir() && f.namesMany() {
		return fmt.Errorf("%s: is a file, and several certificates need a folder; name one with -o", f.out)
	}
	if k.DueWithin, err = dueWithin(f.days); err != nil {
		return err
	}
	return errors.Join(spareInputs([]string{f.out}, f.request, f.list), checkCopyPlace(filepath.Join(f.out, "certificate"), dir))
}

func (f *forgetFlags) namesMany() bool {
	return f.list != "" || len(f.IDs) > 1 || f.again && len(f.IDs) == 0
}

// readIDs passes over blank lines, and reads the encodings that editors and spreadsheets write.
func readIDs(path string) (ids []string, err error) {
	content, err := files.Parse(path, maxIDListBytes, func(data []byte) (string, error) {
		decoded, _, err := text.Decode(data, "")
		return decoded, err
	})
	if err != nil {
		return nil, err
	}
	for _, line := range strings.FieldsFunc(content, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if id := text.Trim(line); id != "" {
			ids = append(ids, id)
		}
	}
	if len(ids) == 0 {
		return nil, fmt.Errorf("%s: holds no id; write one on each line", path)
	}
	return ids, nil
}

func (f *forgetFlags) promise(k *unlearn.Custodian) ([]unlearn.Certificate, []string, error) {
	if f.again {
		certificates, err := k.Reissue(f.IDs...)
		return certificates, []string{}, err
	}
	promised, err := k.Forget(f.ForgetOptions)
	return promised.Certificates, promised.Warnings, err
}

func (f *forgetFlags) write(c *console, certificates []unlearn.Certificate) (written []writtenCertificate, err error) {
	info, statErr := os.Stat(f.out)
	isFolder := statErr == nil && info.IsDir() || os.IsPathSeparator(f.out[len(f.out)-1])
	for _, certificate := range certificates {
		path := f.out
		if isFolder || len(certificates) > 1 || f.namesMany() {
			path = filepath.Join(f.out, certificateName(certificate))
		}
		if err := setAside(c, path, certificate.File); err != nil {
			return nil, err
		}
		if err := files.Write(path, certificate.File, files.Secret); err != nil {
			return nil, err
		}
		written = append(written, writtenCertificate{certificate, path})
	}
	return written, nil
}

// setAside keeps another certificate that is at the path, since after its round nobody can make it again.
func setAside(c *console, path string, next []byte) error {
	old, err := files.Read(path, unlearn.MaxCertificateBytes)
	if err != nil || !bytes.HasPrefix(old, []byte("zkuc certificate\n")) || bytes.Equal(old, next) {
		return nil //nolint:nilerr // writing names any fault of the path
	}
	aside := fmt.Sprintf("%s.%.6x", path, sha256.Sum256(old))
	c.warn("%s held another certificate, which is now %s", path, aside)
	return files.Write(aside, old, files.Secret)
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// certificateName is safe on any file system. The hash keeps apart ids that differ only in case or in
// what is left out, and one customer's several certificates.
func certificateName(certificate unlearn.Certificate) string {
	name := "id-" + unsafeInName.ReplaceAllString(certificate.ID, "_")
	if certificate.ID == "" {
		name = fmt.Sprint("row-", certificate.Rows[0])
	}
	return fmt.Sprintf("%.64s-%.6x.certificate", name, sha256.Sum256(certificate.File))
}

func (f *forgetFlags) describe(c *console, written []writtenCertificate) {
	what := "drops"
	switch {
	case len(f.Features) > 0:
		what = "forgets " + strings.Join(f.Features, ", ") + " in"
	case f.request != "" || f.again:
		what = "changes"
	}
	for _, w := range written[:min(len(written), shownChanges)] {
		whose := fmt.Sprintf("%s of id %q", text.Count(len(w.Rows), "row"), w.ID)
		if w.ID == "" {
			whose = fmt.Sprint("row ", w.Rows[0])
		}
		c.say("%s: promises that round %d %s %s, by %s.\n", w.File, w.Round, what, whose, w.Due.Format(time.RFC3339))
	}
	if len(written) > shownChanges {
		c.say("And %d more; --json lists all.\n", len(written)-shownChanges)
	}
	c.say("A certificate holds its customer's values. Send it to her, delete your copy, and back up the folder.\n")
}
