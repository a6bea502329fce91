//go:build !texttables

package table

import (
	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/table/parquet"
	"github.com/zkuc/zkuc/internal/table/workbook"
)

// Nothing else imports these readers, so the texttables build tag leaves them out.
var openWorkbook, openParquet grid.Opener = workbook.Open, parquet.Open
