"""The rules of the road: from map data to a graph of legal moves."""
