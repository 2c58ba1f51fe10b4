"""Approximate triangle counts, with confidence intervals."""
