"""The address book: corrected positions, in a table that people can edit."""
