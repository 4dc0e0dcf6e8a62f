"""Closed forms for the spatial loops, and the tilt of ball joints."""
