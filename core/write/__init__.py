"""From result tables to files, folders and pictures."""
