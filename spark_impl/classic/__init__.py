"""The adapter for a Spark session that has RDDs."""
