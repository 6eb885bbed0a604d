"""The vehicles file, and the limits and shifts that it gives."""
