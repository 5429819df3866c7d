"""Random streams, error generators, intervals and p-values. No xarray, no dask."""
