"""The methods behind ``model="auto"``."""
