"""Planning again from an earlier plan."""
