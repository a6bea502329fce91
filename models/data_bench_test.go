package models_test

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

const pixels = 784

// images returns the table in the folder that ZKUC_FASHION names, or else generates one of Fashion-MNIST's shape.
func images(b *testing.B) (*models.Spec, string) {
	header, features := "label", ""
	for i := 1; i <= pixels; i++ {
		header += fmt.Sprint(",pixel", i)
		features += fmt.Sprintf("{name: pixel%d, range: [0, 255], bits: 8}, ", i)
	}
	spec := parseSpec([]byte("version: 1\nname: images\nmodel: {kind: softmax}\ntraining: {optimizer: sgd, learning_rate: 0.1, epochs: 1}\n" +
		"data: {label: {name: label, classes: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]}, features: [" + strings.TrimSuffix(features, ", ") + "]}"))
	if dir := os.Getenv("ZKUC_FASHION"); dir != "" {
		return spec, filepath.Join(dir, "fashion-train.csv")
	}
	path, random := filepath.Join(b.TempDir(), "generated.csv"), rand.New(rand.NewPCG(1, 2))
	testkit.NoError(b, files.Stream(path, files.Public, func(file io.Writer) error {
		w := bufio.NewWriter(file)
		line := []byte(header)
		for row := range 60_001 {
			testkit.Must(w.Write(append(line, '\n')))
			line = strconv.AppendInt(line[:0], int64(row%10), 10)
			for range pixels {
				line = strconv.AppendInt(append(line, ','), random.Int64N(256)*random.Int64N(2), 10)
			}
		}
		return w.Flush()
	}))
	return spec, path
}

// reportPeak reports the most that the process has held so far, where Linux tells it.
func reportPeak(b *testing.B) {
	status, _ := os.ReadFile("/proc/self/status")
	if m := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); m != nil {
		b.ReportMetric(testkit.Must(strconv.ParseFloat(string(m[1]), 64))/1024, "peak-MiB")
	}
}

// BenchmarkImages runs its parts in order of their memory, since the peak never falls.
func BenchmarkImages(b *testing.B) {
	spec, path := images(b)
	var data *models.Data
	b.Run("OpenData", func(b *testing.B) {
		for b.Loop() {
			data = testkit.Must(spec.OpenData(path, models.ReadOptions{}))
		}
		reportPeak(b)
	})
	b.Run("EveryRow", func(b *testing.B) {
		if data == nil {
			data = testkit.Must(spec.OpenData(path, models.ReadOptions{}))
		}
		for b.Loop() {
			for i := range data.Len() {
				data.Row(i)
			}
		}
		reportPeak(b)
	})
	b.Run("LoadData", func(b *testing.B) {
		for b.Loop() {
			testkit.Must(spec.LoadData(path, models.ReadOptions{}))
		}
		reportPeak(b)
	})
}
