"""From sources to rows."""
