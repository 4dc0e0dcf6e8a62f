"""Finds the dyads of a prescribed planar motion: the body points that keep their distance from a fixed point.

Guidance asks this of the coupler against the frame, function generation of the follower against the crank.
"""
