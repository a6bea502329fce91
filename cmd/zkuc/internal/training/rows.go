package training

import "github.com/zkuc/zkuc/models"

// selection is some of a source's rows, which stay where they are.
type selection struct {
	source  models.RowSource
	indices []int
}

func selectRows(source models.RowSource, wanted func(models.Row) bool) selection {
	s := selection{source: source}
	for i := range source.Len() {
		if wanted(source.Row(i)) {
			s.indices = append(s.indices, i)
		}
	}
	return s
}

func (s selection) Len() int             { return len(s.indices) }
func (s selection) Row(i int) models.Row { return s.source.Row(s.indices[i]) }
