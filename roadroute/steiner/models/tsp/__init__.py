"""The standard TSP models of section 2, on the matrix of cheapest paths. Node 0 is the depot."""
