"""Provably optimal tours over real streets."""
