"""Inner loops, compiled when that pays and cached on disk."""
