"""The compiled inner loop. Importing its modules loads numba, so only a running search does it.

Every quantity is a row of *lanes*, and each lane holds one position of a chain. A loop takes a *pack* of lanes at a
time, and may run on past the last lane in use. A function compiles once, however many kinds of task use it. Nothing
here allocates memory: see `scratch`.
"""
