"""Compares fresh results with stored ones."""
