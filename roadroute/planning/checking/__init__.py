"""Timing and pricing a plan that someone gives."""
