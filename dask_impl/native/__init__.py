"""Programs written with Dask's own bags and dataframes."""
