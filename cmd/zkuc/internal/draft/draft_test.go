package draft

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

const sales = "town,size,price\nMünchen,1,10\nSão João,2,30\nMünchen,4,20\nSão João,3,50\n"

func surveyed(content string, options table.Options) error {
	_, err := survey(testkit.Must(table.Parse("t.csv", []byte(content), []string{"price"}, options)))
	return err
}

func TestARowOfTotalsIsRefused(t *testing.T) {
	testkit.NoError(t, surveyed(sales+"München,10,5\n", table.Options{}))
	for _, totals := range []string{",10,110\n", "Total,,110\n"} {
		testkit.Fails(t, surveyed(sales+totals, table.Options{}), "t.csv:6:", "totals")
	}
}

func TestAWrongGuessAtTheCodePageIsRefused(t *testing.T) {
	testkit.NoError(t, surveyed(testkit.Must(charmap.Windows1252.NewEncoder().String(sales)), table.Options{}))
	moscow := testkit.Must(charmap.Windows1251.NewEncoder().String("Москва"))
	cyrillic := strings.NewReplacer("München", moscow, "São João", "Oslo").Replace(sales)
	testkit.Fails(t, surveyed(cyrillic, table.Options{}), "t.csv:2:1", "--encoding")
	testkit.NoError(t, surveyed(cyrillic, table.Options{Encoding: "windows-1251"}))
	for _, name := range []string{moscow, "Zo\xeb Rémy"} {
		_, err := models.ParseSpec("s.yaml", []byte(strings.Replace(everyKey, "all", name, 1)))
		testkit.Fails(t, err, "s.yaml:2:", "UTF-8")
	}
}
