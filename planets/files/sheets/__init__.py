"""From bytes to grids of cells: xlsx, xls, ods and csv."""
