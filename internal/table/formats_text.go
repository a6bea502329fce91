//go:build texttables

package table

var (
	openWorkbook = refuse("is a workbook, which this build does not read; save it as CSV")
	openParquet  = refuse("is a Parquet file, which this build does not read; save it as CSV")
)
