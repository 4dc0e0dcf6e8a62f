"""The run in a few lines for the terminal."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from mechcad import units
from mechcad.export.topics import TOPICS
from mechcad.export.topics.wording import count, wrapped
from mechcad.findings import Finding
from mechcad.run import Run


@units.in_own_units
def summary(run: Run) -> str:
    """Everything but the findings."""
    blocks = [*(block for topic in TOPICS for block in topic.blocks(run)), _files(run)]
    return "\n\n".join(text for block in blocks if (text := "\n".join(block)))


def findings_text(findings: Iterable[Finding]) -> str:
    return "\n".join(wrapped(f"{finding.level}: ", str(finding)) for finding in findings)


def _files(run: Run) -> Iterator[str]:
    if run.folder:
        yield f"Wrote {count(len(run.files), 'file')} to {run.folder}"
        groups = [
            (top, len(list(files))) for top, files in groupby(run.files, lambda name: "".join(name.partition("/")[:2]))
        ]
        yield wrapped("  ", ", ".join(f"{top} ({count})" if top.endswith("/") else top for top, count in groups))
