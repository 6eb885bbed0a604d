"""Stop lists and vehicle lists, as people save them."""
