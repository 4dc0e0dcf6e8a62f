"""The one way to save: an edit says what was there before it, and is merged into whatever the file holds by now.

So an edit never overwrites a change made elsewhere, and it does no harm to send one twice.
"""

import json
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tomlkit.exceptions import TOMLKitError

from mechcad.design.readers.document import parse_document
from mechcad.editor.crossing import Clash, Merge, Side
from mechcad.editor.document import ChangedOutside, Document
from mechcad.editor.exact import with_exact_places
from mechcad.editor.merging import merged
from mechcad.editor.reading import Data, normalised
from mechcad.findings import InputError, error

ATTEMPTS = 3  # while another program keeps writing the file


@dataclass(frozen=True)
class Edit:
    """Two texts, or two sets of values. `prefer` is the user's choice where this edit has crossed with another."""

    before: Any
    after: Any
    prefer: Side | None = None


class Crossed(Exception):
    """The edit and the file changed the same thing, so the user must choose. Nothing was written."""

    def __init__(self, clashes: list[Clash]) -> None:
        self.clashes = clashes


def save(document: Document, edit: Edit) -> None:
    for _ in range(ATTEMPTS):
        document.refresh()
        merge = Merge(edit.prefer or "mine")
        text = (_typed if isinstance(edit.after, str) else _with_values)(document, edit, merge)
        if merge.clashes and not edit.prefer:
            raise Crossed(merge.clashes)
        with suppress(ChangedOutside):
            return document.save(text)
    raise InputError(error("cannot-write", f"Another program keeps writing {document.path}.", "Stop that program."))


def _typed(document: Document, edit: Edit, merge: Merge) -> str:
    if document.text in (edit.before, edit.after):
        return str(edit.after)
    text = merge.text(edit.before, edit.after, document.text)
    if document.data is not None and _parses(edit.after, document) and not _parses(text, document):
        return str(merge.clash("the whole file", edit.after, document.text))  # as when both add the same key
    return text


def _parses(text: str, document: Document) -> bool:
    try:
        parse_document(text, document.path, [])
    except InputError:
        return False
    return True


def _with_values(document: Document, edit: Edit, merge: Merge) -> str:
    before, after, theirs = normalised(edit.before), normalised(edit.after), document.shown
    if theirs is None:
        return str(merge.clash("the whole file, which now has a fault", merged("", {}, after), document.text))
    if theirs != before and theirs.get("units") != after.get("units"):  # the numbers of one mean nothing in the other
        merge.clash("units", after.get("units", "mm"), theirs.get("units", "mm"))
        data = after if merge.preferred == "mine" else theirs
    else:
        data = merge.values(before, after, theirs)
    if data == theirs:
        return document.text
    if theirs != document.data:  # a sketch's rough places stay as they are written, for as long as they will do
        rough = Merge().values(theirs, data, document.data)
        data = rough if with_exact_places(rough) == data else data
    return _text_of(document, data, may_rewrite=edit.prefer == "mine")


def _text_of(document: Document, data: Data, may_rewrite: bool) -> str:
    """The result is read back, so that a file never says something other than what the page shows."""
    if document.text.lstrip().startswith("{"):
        return json.dumps(data, indent=1, ensure_ascii=False) + "\n"
    try:
        text = merged(document.text, document.data or {}, data)
        if normalised(tomllib.loads(text)) == data:
            return text
        reason = "This change cannot be fitted into its layout"
    except (TOMLKitError, tomllib.TOMLDecodeError) as fault:
        reason = f"It is not strict TOML ({fault})"
    if may_rewrite:
        return merged("", {}, data)
    cure = "Save a copy, which is written afresh. Or give the change up, and make it in the Text tab."
    raise InputError(error("cannot-edit", f"{document.path.name} was not changed. {reason}.", cure))
