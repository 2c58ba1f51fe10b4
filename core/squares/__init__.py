"""Squares, which are cycles of four. In a two-sided graph they are called butterflies."""
