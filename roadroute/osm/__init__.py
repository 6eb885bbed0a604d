"""OpenStreetMap data: extracts, downloads, addresses and the cache."""
