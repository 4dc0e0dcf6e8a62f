"""Every length that a person reads is in the design's own unit."""

import ast
import re
import threading
from pathlib import Path

import pytest

import mechcad
from mechcad import units
from mechcad.design.values import length_in_mm
from mechcad.interference import workers

PACKAGE = Path(mechcad.__file__).parent
MM = re.compile(r"(?<![a-zA-Z_])mm(?![a-zA-Z_])")
A_UNIT_ALONE = re.compile(r"(N/)?mm(³|/s)?")  # as the report names it, and as `units` takes it
AN_EXAMPLE = re.compile(r'"[\d.]+ (N/)?mm(/s)?"')  # of a value with its unit, which is right in any design
STAY_METRIC = {
    "units.py": "it is the mechanism",
    "catalogue/cylinders.py": "names of bought parts",
    "catalogue/springs.py": "names of bought parts",
    "layout/hardware/": "names of bought parts",
    "export/workshop/": "cut files and drawings say that they are in millimetres",
    "export/viewing/motion_table.py": "data, as the report is",
}
NO_LENGTH_OF_THE_DESIGN = (
    "A coil spring's stiffness",
    "give the page its width in mm",
    "between the shoulders when closed",
    "{value * scale!r} mm",
    "|mm|",
    "(mm|",
)


def hard_coded(source):
    """The texts that write a millimetre themselves, or put one of the report's units after a number."""
    tree = ast.parse(source)
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    pieces = {piece: node for node in ast.walk(tree) if isinstance(node, ast.JoinedStr) for piece in node.values}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            is_label = node not in pieces and A_UNIT_ALONE.fullmatch(node.value)
            faulty = MM.search(AN_EXAMPLE.sub("", node.value)) and not is_label
        else:
            field = ast.unparse(node.value) if isinstance(node, ast.FormattedValue) else ""
            faulty = re.search(r"(?<!advantage)\.(input_)?unit$", field)
        if faulty:
            yield ast.unparse(pieces.get(node, node))


def test_no_message_writes_millimetres_itself():
    found = [
        f"{name}: {text}"
        for path in PACKAGE.rglob("*.py")
        if not (name := path.relative_to(PACKAGE).as_posix()).startswith(tuple(STAY_METRIC))
        for text in hard_coded(path.read_text("utf-8"))
        if not any(words in text for words in NO_LENGTH_OF_THE_DESIGN)
    ]
    assert not found, "Write these with mechcad.units"


@pytest.mark.parametrize(
    "line", ['f"is {gap:.1f} mm away"', '"leave 0.2 mm"', 'f"{v}mm³"', 'text + " mm"', 'f"{miss:g} {fit.unit}"']
)
def test_a_hard_coded_unit_is_seen(line):
    assert list(hard_coded(f"message = {line}"))


@pytest.mark.parametrize(
    ("unit", "texts"),
    [
        ("mm", ["12.7 mm", "0.05 mm", "1.64e+04 mm³", "2 N/mm", "50.8 mm/s", "(25.4, 0)"]),
        ("in", ["0.500 in", "0.00197 in", "1 in³", "50.8 N/in", "2 in/s", "(1, 0)"]),
        ("m", ["0.0127 m", "0.00005 m", "0.0000164 m³", "2000 N/m", "0.0508 m/s", "(0.0254, 0)"]),
    ],
)
def test_amounts_are_converted_and_stay_as_fine(unit, texts):
    with units.using(unit):
        assert texts == [
            units.length(12.7, ".1f"),
            units.length(0.05, ".3g"),
            units.quantity(25.4**3, "mm³", ".3g"),
            units.quantity(2, "N/mm"),
            units.quantity(50.8, "mm/s"),
            units.place((25.4, -1e-12), 1),
        ]
        assert units.amount(1, "deg", 1) == "57.3 deg"
        assert units.stock(6) == "6 mm"
    assert units.current() == "mm"


@pytest.mark.parametrize("unit", units.MILLIMETRES)
@pytest.mark.parametrize("size", [0.005, 0.3, 9.2, 25.4, 123.456, 4321.5])
def test_a_bound_is_kept_when_its_number_is_typed(unit, size):
    with units.using(unit):
        least, most = (units.number(rounded(size)) for rounded in (units.rounded_up, units.rounded_down))
    least, most = (length_in_mm(text, units.MILLIMETRES[unit]) / size for text in (least, most))
    assert 0.999 < most <= 1 + 1e-12
    assert 1 - 1e-12 <= least < 1.001


def four_bar(unit, **tables):
    places = {"A0": (0, 0), "A": (0, 25.4), "B": (76.2, 50.8), "B0": (76.2, 0)}
    links = {"A0": ["ground", "crank"], "A": ["crank", "rod"], "B": ["rod", "rocker"], "B0": ["rocker", "ground"]}
    joints = {name: {"at": [f"{x} mm" for x in at], "links": links[name]} for name, at in places.items()}
    return {"units": unit, "task": {"kind": "linkage", "input": "A0", "joints": joints}, **tables}


def test_two_threads_each_keep_their_designs_unit():
    said, together = {}, threading.Barrier(2)

    def solve(unit):
        together.wait()
        design = four_bar(unit, require={"link_length": ["50.8 mm", "254 mm"]})
        said[unit] = [mechcad.solve(design).report["findings"] for _ in range(3)]

    threads = [threading.Thread(target=solve, args=[unit]) for unit in ("in", "m")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert all("1.000 in long, outside 2 to 10." in str(findings) for findings in said["in"])
    assert all("0.0254 m long, outside 0.0508 to 0.254." in str(findings) for findings in said["m"])


def test_a_worker_process_is_told_the_unit():
    workers._adopt(units.length, "in")
    assert workers._run_batch([25.4]) == ["1 in"]


def test_a_refusal_of_the_file_is_in_its_unit():
    with pytest.raises(mechcad.InputError, match=r"is 6 in, outside 0\.01969 to 3\.937 in"):
        mechcad.load(four_bar("in", fabrication={"thickness": 6}))


def test_a_stock_size_that_is_advised_can_be_typed():
    with pytest.raises(mechcad.InputError, match=r"no 0\.27 in pin") as refusal:
        mechcad.check(four_bar("in", fabrication={"pin": 0.27, "process": "laser"}))
    advised = re.findall(r'"(.*?)"', refusal.value.findings[0].remedy)
    assert mechcad.load(four_bar("in", fabrication={"pin": advised[0]})).fabrication.pin == 2


def test_a_methods_own_figures_are_converted_too():
    result = mechcad.solve(mechcad.load("rgcr").model_copy(update={"units": "cm"}))
    given = result.report["candidates"][0]["details"]["dimensions"]
    assert f"rod {given['rod'] / 10:g}, arm {given['arm'] / 10:g}, twist {given['twist']:g}" in repr(result)


def test_the_report_keeps_millimetres():
    result = mechcad.solve(four_bar("in"))
    assert result.report["candidates"][0]["mechanism"]["joints"]["B0"]["at"][0] == pytest.approx(76.2)
    assert not MM.search(repr(result))
