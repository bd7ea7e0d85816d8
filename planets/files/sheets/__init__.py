"""From bytes to grids of cells: xlsx, xls, ods, csv, web pages, and DataFrames."""
