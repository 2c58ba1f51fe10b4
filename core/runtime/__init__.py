"""What an algorithm runs on: the engine and backend protocols, settings and this machine."""
