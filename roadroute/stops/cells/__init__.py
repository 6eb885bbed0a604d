"""What one cell may hold: text, numbers, positions, loads and windows."""
