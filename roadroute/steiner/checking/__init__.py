"""Replays answers against the problem. It shares no code with the methods."""
