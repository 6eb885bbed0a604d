"""VROOM's request in, and VROOM's answer out."""
