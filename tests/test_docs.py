"""The manual's examples run, in the order a reader meets them. Its keys exist, and its links lead somewhere."""

import re
import shlex
import tomllib
from pathlib import Path

import jsonschema
import pytest

import mechcad
from mechcad.cli import main
from mechcad.design.json_schema import json_schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SCHEMA = json_schema()
ANY_TASK = {"kind": "stroke", "travel": 80}  # for an example that shows only other tables
TABLES = "|".join(name for name in SCHEMA["properties"] if name not in ("$schema", "format", "name", "units"))
DOTTED_KEY = re.compile(rf"(?<![\w./-])(?:{TABLES})(?:\[\w+\]|\.\w+)*\.(?!py\b|md\b|toml\b|svg\b)\w+")


def blocks(page):
    return re.findall(r"(?ms)^```(toml|python|sh)\n(.*?)^```", page.read_text("utf-8"))


def label(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.sweep(quick=4)
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=label)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, code in blocks(page):
        if language == "python":
            exec(code, {})
        elif language == "sh":
            commands = [shlex.split(line, comments=True) for line in code.splitlines() if line.startswith("mechcad ")]
            assert [main(command[1:]) for command in commands] == [0] * len(commands), code
        elif named := re.match(r"# (\S+\.toml)\n", code):
            Path(named[1]).write_text(code, "utf-8")
        elif "task" in (design := tomllib.loads(code)):
            assert mechcad.solve(design).ok, code


def validate(code, folder):
    """Against the schema that editors get, and by the loader, which also knows which keys go together."""
    design = {"task": ANY_TASK, **tomllib.loads(code)}
    jsonschema.validate(design, SCHEMA)
    for solid in (*design.get("attach", ()), *design.get("obstacle", ())):
        if "file" in solid:
            (folder / solid["file"]).touch()
    mechcad.load(design)


@pytest.mark.parametrize("page", [page for page in PAGES if "toml" in dict(blocks(page))], ids=label)
def test_every_design_and_every_piece_of_one_is_valid(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, code in blocks(page):
        if language == "toml":
            validate(code, tmp_path)


@pytest.mark.parametrize(
    "code", ["[require]\nmax_eror = 1", "[[load]]\npoint = 'P'\nforces = [1, 0]", "[fabrication]\ndrive = 'steam'"]
)
def test_a_wrong_example_is_seen(code, tmp_path):
    with pytest.raises(jsonschema.ValidationError):
        validate(code, tmp_path)


def forms(schema):
    """Every table that a value of this schema, or an entry of it, can be."""
    if "$ref" in schema:
        schema = SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]]
    yield schema
    for inner in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("prefixItems", ())):
        yield from forms(inner)
    if "items" in schema:
        yield from forms(schema["items"])


def is_key(dotted):
    schemas = [SCHEMA]
    for step in re.sub(r"\[\w+\]|\.\d+", "", dotted).split("."):
        tables = [table for schema in schemas for table in forms(schema)]
        inner = (table.get("properties", {}).get(step) or table.get("additionalProperties") for table in tables)
        schemas = [schema for schema in inner if isinstance(schema, dict)]
    return bool(schemas)


def test_every_dotted_key_in_the_prose_exists():
    named = {key for page in PAGES for key in DOTTED_KEY.findall(page.read_text("utf-8"))}
    assert len(named) > 30
    assert not any(map(is_key, ["require.max_eror", "task.poses[2].place", "task.joints.A.link"]))
    assert sorted(key for key in named if not is_key(key)) == []


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
