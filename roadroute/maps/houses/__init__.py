"""What a map says of its houses, named places and towns."""
