"""Plans and located lists that roadroute saved, read as tables again."""
