"""The formulations of Letchford, Nasiri and Theis, one to a file."""
