import cadquery as cq
import numpy as np

from mechcad.export.viewing.shading import shade, shaded_mesh


def test_a_box_has_flat_faces_and_twelve_edges():
    mesh = shaded_mesh(cq.Solid.makeBox(10, 20, 30))
    assert len(mesh.vertices) == 24
    assert sorted(np.linalg.norm(np.diff(mesh.vertices[mesh.edges], axis=1), axis=2).ravel()) == sorted(
        [10, 20, 30] * 4
    )
    heights = np.sum((mesh.vertices - (5, 10, 15)) * mesh.normals, axis=1)
    assert np.allclose(heights, abs(mesh.normals) @ (5, 10, 15))


def test_a_cylinder_is_smooth_round_its_side_and_sharp_at_its_rims():
    mesh = shaded_mesh(cq.Solid.makeCylinder(5, 40))
    side = abs(mesh.normals[:, 2]) < 0.5
    assert np.allclose(mesh.normals[side], mesh.vertices[side] * (0.2, 0.2, 0), atol=1e-6)
    assert np.allclose(abs(mesh.normals[~side, 2]), 1)
    ends = mesh.vertices[mesh.edges]
    assert np.allclose(ends[:, 0, 2], ends[:, 1, 2])
    assert np.isclose(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum(), 4 * np.pi * 5, rtol=0.01)


def test_a_ball_has_no_edges():
    mesh = shaded_mesh(cq.Solid.makeSphere(6, angleDegrees1=-90))
    assert len(mesh.edges) == 0
    assert (np.sum(mesh.normals * mesh.vertices / 6, axis=1) > 0.98).all()


def test_an_open_sheet_shows_its_border_and_drops_a_triangle_with_no_area():
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0]], float)
    mesh = shade(corners, np.array([[0, 1, 2], [0, 2, 3], [0, 4, 1]]))
    assert (len(mesh.triangles), len(mesh.edges)) == (2, 4)
    assert np.allclose(mesh.normals, (0, 0, 1))
