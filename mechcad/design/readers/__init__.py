"""Reads users' files as people really save them. All text comes in through `text.read_text`."""
