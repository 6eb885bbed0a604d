"""File formats, each read into grids of cells."""
