"""From rows to a simple graph, and from its codes back to the user's ids."""
