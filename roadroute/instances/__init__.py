"""Benchmark files as problems, under the conventions of their published values."""

from roadroute.instances.instance import InstanceFile
from roadroute.instances.reading import read_instance

__all__ = ["InstanceFile", "read_instance"]
