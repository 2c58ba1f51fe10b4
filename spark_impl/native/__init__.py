"""Programs written with Spark's own RDDs and DataFrames."""
