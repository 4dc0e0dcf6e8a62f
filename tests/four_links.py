"""The three common chains of four links, for tests that need one of known dimensions."""

from mechcad.synthesis.chains import BLOCK, SLIDER, four_bar

__all__ = ["four_bar", "slider_crank", "swinging_block"]


def slider_crank(a0, a, b, guide, traced=None):
    return four_bar(a0, a, b, guide, traced, SLIDER)


def swinging_block(a0, a, b0, guide, traced=None):
    return four_bar(a0, a, guide, b0, traced, BLOCK)
