"""Tables with typed columns, and the columns that are kept outside their files."""
