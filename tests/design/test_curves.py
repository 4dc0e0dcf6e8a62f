import ezdxf
import numpy as np
import pytest
import shapely

import mechcad
from mechcad.geometry import flat

CORNERS = [(20 * np.cos(t), 10 * np.sin(t)) for t in np.linspace(0, 2 * np.pi, 12, endpoint=False)]


def read(path):
    task = mechcad.load({"units": "cm", "task": {"kind": "path", "file": str(path)}}).task
    return flat(task.points), task.closed


def dxf(tmp_path, draw, units=4):
    drawing = ezdxf.new(units=units)
    draw(drawing, drawing.modelspace())
    drawing.saveas(tmp_path / "c.DXF")
    return read(tmp_path / "c.DXF")


def svg(tmp_path, body, page='width="100mm" height="50mm" viewBox="0 0 200 100"'):
    (tmp_path / "c.svg").write_text(f'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>')
    return read(tmp_path / "c.svg")


@pytest.mark.parametrize("units, scale", [(4, 1), (1, 25.4), (6, 1000), (0, 10)])
def test_a_polyline_gives_its_vertices_in_the_drawings_unit(tmp_path, units, scale):
    points, closed = dxf(tmp_path, lambda _, space: space.add_lwpolyline(CORNERS, close=True), units)
    assert closed and np.allclose(points, flat(CORNERS) * scale)


def test_a_block_is_placed_by_its_insert(tmp_path):
    def draw(drawing, space):
        drawing.blocks.new("curve").add_lwpolyline(CORNERS)
        space.add_blockref("curve", (5, 7), dxfattribs={"rotation": 90, "xscale": -2, "yscale": 2})

    points, closed = dxf(tmp_path, draw)
    assert not closed and np.allclose(points, 5 + 7j - 2j * flat(CORNERS).conj())


def test_loose_lines_and_arcs_are_joined(tmp_path):
    def draw(_, space):
        space.add_line((-10, 0), (10, 0))
        space.add_text("note")
        space.add_linear_dim((0, -5), (-10, 0), (10, 0)).render()
        space.add_arc((0, 0), 10, 0, 180)

    points, closed = dxf(tmp_path, draw)
    assert closed and np.minimum(abs(points.imag), abs(abs(points) - 10)).max() < 1e-4
    assert (abs(points.imag) < 1e-6).mean() == pytest.approx(20 / (20 + 10 * np.pi), abs=0.02)


@pytest.mark.parametrize("end", [6.283, 6.2832, 6.283185307179587])
def test_an_ellipse_whose_full_turn_was_rounded(tmp_path, end):
    points, closed = dxf(tmp_path, lambda _, space: space.add_ellipse((0, 0), (50, 0), 0.5, 0, end))
    assert closed and np.ptp(points.imag) == pytest.approx(50, abs=0.01)


def test_a_spline(tmp_path):
    points, _ = dxf(tmp_path, lambda _, space: space.add_open_spline([(-10, 10), (0, -10), (10, 10)], degree=2))
    assert np.allclose(points.imag, points.real**2 / 10, atol=1e-3) and np.ptp(points.real) == pytest.approx(20)


def test_svg_units_transforms_and_downward_y(tmp_path):
    corners = " ".join(f"{x},{y}" for x, y in CORNERS)
    points, closed = svg(
        tmp_path, f'<g transform="translate(100,40)"><polygon transform="rotate(90)" points="{corners}"/></g>'
    )
    assert closed and np.allclose(points, ((100 + 40j + 1j * flat(CORNERS)) / 2).conj())


def test_svg_arcs_in_pixels_and_under_a_shear(tmp_path):
    points, closed = svg(tmp_path, '<path transform="skewX(45)" d="M 96 0 A 96 96 0 0 1 -96 0"/>', page="")
    assert not closed and np.allclose(abs(points + points.imag), 25.4, atol=1e-3) and points.imag.min() < -25


def test_drawings_that_are_not_one_curve(tmp_path):
    with pytest.raises(mechcad.InputError, match="more than one curve"):
        svg(tmp_path, '<circle r="5"/><circle cx="50" r="5"/>')
    with pytest.raises(mechcad.InputError, match="holds no curves"):
        dxf(tmp_path, lambda *_: None)
    with pytest.raises(mechcad.InputError, match="cannot be read"):
        svg(tmp_path, "<path")


def two_layers(path):
    drawing = ezdxf.new(units=4)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (297, 0), (297, 210), (0, 210)], close=True, dxfattribs={"layer": "Border"})
    space.add_circle((50, 50), 20, {"layer": "Path"})
    space.add_line((20, 50), (80, 50), {"layer": "1"})
    space.add_line((50, 20), (50, 80), {"layer": "1"})
    drawing.saveas(path)


def picked(path, curve):
    return flat(mechcad.load({"task": {"kind": "path", "file": str(path), "curve": curve}}).task.points)


def test_several_curves_are_listed_and_one_is_picked(tmp_path):
    two_layers(path := tmp_path / "c.dxf")
    with pytest.raises(mechcad.InputError, match=r"2: closed, 4 x 4 cm, from \(7, 5\), layer 'Path'"):
        read(path)
    for curve in (2, "2", "path"):
        assert np.allclose(abs(picked(path, curve) - 50 - 50j), 20, atol=1e-3)
    assert np.ptp(picked(path, 1).real) == 297
    for curve, words in (("1", "has 2 curves in '1'"), ("Pth", "Did you mean 'Path'"), (5, "shows no curve 5")):
        with pytest.raises(mechcad.InputError, match=words):
            picked(path, curve)


@pytest.mark.parametrize("curve", ["foot", "layer2", "Wanted", 2])
def test_an_svg_curve_is_picked_by_id_or_layer(tmp_path, curve):
    (tmp_path / "c.svg").write_text(
        '<svg xmlns:i="http://www.inkscape.org/namespaces/inkscape" width="99mm" viewBox="0 0 99 99">'
        '<circle r="9" cx="9" cy="9"/><g id="layer2" i:label="Wanted"><circle id="foot" cx="50" cy="50" r="5"/>'
        "</g></svg>"
    )
    assert np.allclose(abs(picked(tmp_path / "c.svg", curve) - 50 + 50j), 5, atol=1e-3)


def test_a_figure_of_eight_in_pieces_goes_straight_over_its_crossing(tmp_path):
    def draw(_, space):
        for side in (1, -1):
            space.add_lwpolyline([(0, 0), (9 * side, 9), (9 * side, -9)])
            space.add_line((9 * side, -9), (0, 0))

    points, closed = dxf(tmp_path, draw)
    assert closed and np.ptp(points.real) == 18 and abs(shapely.Polygon(np.c_[points.real, points.imag]).area) < 1


def test_a_curve_that_is_not_flat_is_refused(tmp_path):
    with pytest.raises(mechcad.InputError, match="one plane"):
        dxf(tmp_path, lambda _, space: space.add_polyline3d([(0, 0, 0), (9, 0, 0), (9, 9, 0), (9, 9, 9)]))


def test_clones_of_clones_are_refused_before_they_fill_the_memory(tmp_path):
    groups = "".join(f'<g id="g{k + 1}">' + f'<use href="#g{k}"/>' * 10 + "</g>" for k in range(9))
    with pytest.raises(mechcad.InputError, match="too much"):
        svg(tmp_path, f'<circle id="g0" r="5"/>{groups}')
