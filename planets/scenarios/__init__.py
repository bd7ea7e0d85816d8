"""Planning many variants of a week, or many districts, on a Dask cluster. `batch` is the way in."""
