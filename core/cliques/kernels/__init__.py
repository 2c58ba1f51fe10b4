"""The inner loops that count cliques."""
