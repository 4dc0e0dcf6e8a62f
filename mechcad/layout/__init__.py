"""Mechanism -> parts and where they sit."""
