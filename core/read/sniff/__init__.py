"""The only code that guesses what an input is. Parsers do as they are told.

Every source gives a `Sample` (`sample.py`), and text does so through a dialect (`dialect.py`).
`shapes.py` and `ids.py` score the ways to read it, and `decide.py` takes the best.
"""
