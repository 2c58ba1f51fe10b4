"""The adapter for Spark Connect, which has DataFrames and nothing else."""
