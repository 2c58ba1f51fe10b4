"""The count sketch on Structured Streaming."""
