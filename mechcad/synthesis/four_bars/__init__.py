"""Chooses among the four-bars that do a guidance or a function task: classifies, grades and refines them."""
