"""What the tags of a way or a node allow, for one vehicle at some hours."""
