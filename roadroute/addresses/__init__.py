"""Typed text to a position: parsing, matching, the judge and the address book."""
