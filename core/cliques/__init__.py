"""Cliques: counting those of one size, and finding the largest."""
