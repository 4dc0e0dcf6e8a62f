"""The report, as plain data in millimetres and degrees."""

from typing import Any

from mechcad.export.carried import carried_tables, one_copy
from mechcad.export.topics import TOPICS
from mechcad.export.topics.candidates import mechanism_data
from mechcad.export.topics.wording import finding_data, plain
from mechcad.run import Run

FORMAT = 1


def report(run: Run) -> dict[str, Any]:
    data: dict[str, Any] = {"format": FORMAT, "name": run.name, "ok": run.ok}
    for topic in TOPICS:
        data |= topic.fields(run)
    data["findings"] = [finding_data(finding) for finding in run.findings]
    if run.without_springs:
        data["without_springs"] = mechanism_data(run.without_springs)
    if single := one_copy(run):
        data["one_copy"] = single
    data |= carried_tables(run, run.folder)
    if run.files:
        data["files"] = run.files
    return plain(data)
