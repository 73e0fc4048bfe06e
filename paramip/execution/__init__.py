"""Where oracle calls run: threads, forks or a Dask cluster."""
