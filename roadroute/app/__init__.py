"""The page for dispatchers: a JSON API on loopback, over the planning that the commands use."""
