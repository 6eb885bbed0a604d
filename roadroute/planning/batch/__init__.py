"""Many stop lists on one map, on several processes."""
