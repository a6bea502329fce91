package main

import (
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
		if err := f.prepare(k, command.Flags().Arg(0), args); err != nil {
			return err
		}
		certificates, warnings, err := f.promise(k)
		if err != nil {
			return err
		}
		describeWarnings(c, warnings)
		written, err := f.write(certificates)
		if err != nil {
			return fmt.Errorf("%w; the promise stands, and the same command with --again writes its certificates", err)
		}
		describeCertificates(c, written)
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
	if k.DueWithin, err = dueWithin(f.days); err != nil {
		return err
	}
	return errors.Join(spareInputs([]string{f.out}, f.request, f.list), checkCopyPlace(filepath.Join(f.out, "certificate"), dir))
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

func (f *forgetFlags) write(certificates []unlearn.Certificate) (written []writtenCertificate, err error) {
	info, statErr := os.Stat(f.out)
	isFolder := statErr == nil && info.IsDir() || os.IsPathSeparator(f.out[len(f.out)-1])
	for _, certificate := range certificates {
		path := f.out
		if isFolder || len(certificates) > 1 || f.list != "" {
			path = filepath.Join(f.out, certificateName(certificate))
		}
		if err := files.Write(path, certificate.File, files.Secret); err != nil {
			return nil, err
		}
		written = append(written, writtenCertificate{certificate, path})
	}
	return written, nil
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

func describeCertificates(c *console, written []writtenCertificate) {
	for _, w := range written[:min(len(written), shownChanges)] {
		c.say("%s: promises round %d by %s, for %s.\n", w.File, w.Round, w.Due.Format(time.RFC3339), text.Count(len(w.Rows), "row"))
	}
	if len(written) > shownChanges {
		c.say("And %d more; --json lists all.\n", len(written)-shownChanges)
	}
	c.say("A certificate holds its customer's values. Send it to her, and delete your copy.\n")
}
