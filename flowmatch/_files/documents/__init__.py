"""Formats that say what they hold, and so go straight from text to a network."""
