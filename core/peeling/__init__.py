"""Dense subgraphs, found by removing the sparsest parts first."""
