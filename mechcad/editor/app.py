"""The editor's addresses, and what each one does."""

import json
import os
import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any, Literal

from pydantic import BaseModel, FiniteFloat, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response, StreamingResponse
from starlette.routing import Mount, Route

from mechcad.design.json_schema import json_schema
from mechcad.editor.builds import Built
from mechcad.editor.crossing import Side
from mechcad.editor.document import ChangedOutside, Document
from mechcad.editor.folder import PICTURES, Folder
from mechcad.editor.gallery import gallery, template_picture
from mechcad.editor.guard import Outside, inside
from mechcad.editor.importing import curve_pictures
from mechcad.editor.jobs import Job, Jobs
from mechcad.editor.pointing import pointed
from mechcad.editor.reading import Data, named_file, normalised, quantities, rows_follow_units, rows_of, scale_of
from mechcad.editor.saving import Crossed, Edit, save
from mechcad.export.viewing.page import viewer_markup
from mechcad.export.viewing.stick_figure import css_colour
from mechcad.findings import MechcadError
from mechcad.layout.colours import link_colour

_ASSETS = {"editor": files("mechcad.editor") / "assets", "page": files("mechcad.export.viewing.page") / "assets"}
_TYPES = {".js": "text/javascript", ".css": "text/css"}  # some systems have these wrong in their own table
_LINKS_COLOURED = 33
_REPORT_POLICY = "frame-ancestors 'none'"  # the report carries the rest of its own


class Message(BaseModel):
    """What the page sends about a design. `revision` is that of the file as the page last saw it."""

    name: str = ""
    revision: str = ""
    data: dict[str, Any] | None = None
    text: str | None = None
    step: Literal["undo", "redo"] | None = None
    template: str | None = None
    pivots: dict[str, tuple[FiniteFloat, FiniteFloat]] = {}
    change: tuple[str, str] | tuple[dict[str, Any], dict[str, Any]] | None = None  # before and after
    prefer: Side | None = None


class Editor:
    """Whatever touches a document runs on the event loop's own thread, so two saves never overlap."""

    def __init__(self, folder: Folder, jobs: Jobs, token: str) -> None:
        self.folder, self.jobs, self.token = folder, jobs, token
        self.run = secrets.token_hex(8)  # tells this start of the editor from earlier ones, and is no secret

    def application(self) -> Starlette:
        reads = {"start": self.start, "schema": self.schema, "template": self.template, "design": self.design}
        reads |= {"picture": self.picture, "curves": self.curves, "built": self.built, "archive": self.archive}
        writes = {"new": self.new, "save": self.save, "upload": self.upload}
        writes |= {"paths": self.paths, "draft": self.draft, "solve": self.solve, "build": self.build}
        routes = [
            *(Route(f"/api/{name}", endpoint) for name, endpoint in reads.items()),
            *(Route(f"/api/{name}", endpoint, methods=["POST"]) for name, endpoint in writes.items()),
            Route("/built/{design:path}/-/{file:path}", self.built_file),
            Route("/{group}/{file}", self.asset),
        ]
        return Starlette(
            routes=[Route("/", self.page), Mount(f"/{self.token}", routes=routes)],
            exception_handlers={MechcadError: _refused, ValidationError: _malformed},
        )

    async def page(self, _: Request) -> Response:
        template = Template((_ASSETS["editor"] / "index.html").read_text("utf-8"))
        return HTMLResponse(template.substitute(token=self.token, **viewer_markup()))

    async def asset(self, request: Request) -> Response:
        folder, name = _ASSETS.get(request.path_params["group"]), request.path_params["file"]
        if folder is None or Path(name).suffix not in _TYPES or name not in (own.name for own in folder.iterdir()):
            raise HTTPException(404)
        return Response((folder / name).read_bytes(), media_type=_TYPES[Path(name).suffix])

    async def start(self, _: Request) -> Response:
        folder = self.folder
        named = folder.named if folder.named and (folder.path / folder.named).exists() else None
        colours = [css_colour(link_colour(index)) for index in range(_LINKS_COLOURED)]
        designs = {"folder": str(folder.path), "named": named, "designs": folder.designs()}
        return _json({**designs, **gallery(), "colours": colours, "run": self.run})

    def schema(self, _: Request) -> Response:
        return _json(json_schema())

    def template(self, request: Request) -> Response:
        return _json(template_picture(request.query_params.get("name", "")))

    async def design(self, request: Request) -> Response:
        """Null while the file is still at the revision given."""
        document = self.folder.document(request.query_params.get("name", ""))
        return _json(None if document.revision == request.query_params.get("revision") else _state(document))

    async def new(self, request: Request) -> Response:
        message = await _message(request)
        if message.template:
            return _json(self.folder.start(message.template))
        if message.text is not None:
            return _json(self.folder.start_copy(message.name, message.text))
        self.folder.document(message.name)
        return _json(self.folder.start_sketch(message.name, normalised(message.data or {})))

    async def save(self, request: Request) -> Response:
        message = await _message(request)
        document = self.folder.document(message.name)
        try:
            if message.step:
                document.undo(message.revision, forward=message.step == "redo")
            elif message.change:
                before, after = message.change
                save(document, Edit(before, after, message.prefer))
        except ChangedOutside:
            return _json({**_state(document), "clashes": []}, 409)
        except Crossed as crossed:
            return _json({**_state(document), "clashes": [clash._asdict() for clash in crossed.clashes]}, 409)
        return _json(_state(document))

    async def upload(self, request: Request) -> Response:
        name, file = (request.query_params.get(key, "") for key in ("name", "file"))
        self.folder.document(name)
        return _json(self.folder.take_in(name, file, await request.body()))

    async def picture(self, request: Request) -> Response:
        beside = self.folder.document(request.query_params.get("name", "")).path.parent
        path = inside(beside, request.query_params.get("file", ""))
        if path.suffix.lower() not in PICTURES or not path.is_file():
            raise HTTPException(404)
        return FileResponse(path)

    async def curves(self, request: Request) -> Response:
        beside = self.folder.document(request.query_params.get("name", "")).path.parent
        return _json(await run_in_threadpool(curve_pictures, named_file(beside, request.query_params.get("file", ""))))

    async def built(self, request: Request) -> Response:
        """The last build, if it is of the design as that is now."""
        document = self.folder.document(request.query_params.get("name", ""))
        built = self.jobs.builds.last.get(document.path)
        return _json(built.view if built and built.data == document.data and built.is_whole else None)

    async def paths(self, request: Request) -> Response:
        return await self._unsaved(await _message(request), self.jobs.paths)

    async def draft(self, request: Request) -> Response:
        message = await _message(request)
        return await self._unsaved(message, partial(self.jobs.draft, pivots=message.pivots))

    async def solve(self, request: Request) -> Response:
        return self._streamed(await _message(request), self.jobs.solve)

    async def build(self, request: Request) -> Response:
        return self._streamed(await _message(request), self.jobs.build)

    async def built_file(self, request: Request) -> Response:
        built, name = self._built(request.path_params["design"]), request.path_params["file"]
        inside(built.folder, name)
        if name not in built.stamps:
            raise HTTPException(404)
        path = built.file(name)
        if name == "report.html":
            return FileResponse(path, headers={"Content-Security-Policy": _REPORT_POLICY})
        return FileResponse(path, filename=path.name)

    async def archive(self, request: Request) -> Response:
        built = self._built(request.query_params.get("name", ""))
        return Response(await run_in_threadpool(built.zipped), media_type="application/zip")

    async def _unsaved(self, message: Message, work: Callable[[Data, Path], Any]) -> Response:
        path = self.folder.document(message.name).path
        return _json(await run_in_threadpool(work, normalised(message.data or {}), path))

    def _streamed(self, message: Message, work: Callable[[Data, Path, Job], None]) -> Response:
        """The work is done on what the file holds, never on what the page says that it holds."""
        document = self.folder.document(message.name)
        if document.data is None:
            raise MechcadError(*document.findings)
        lines = self.jobs.stream(partial(work, document.data, document.path))
        return StreamingResponse(lines, media_type="application/x-ndjson")

    def _built(self, name: str) -> Built:
        if built := self.jobs.builds.last.get(inside(self.folder.path, name)):
            return built
        raise HTTPException(404)


def _state(document: Document) -> dict[str, Any]:
    data, folder = document.data or {}, f"{document.path.parent}{os.sep}"
    return {
        "revision": document.revision,
        "text": document.text,
        "data": document.shown,
        "quantities": quantities(data, scale_of(data)),
        "rows": rows_of(data, document.path),
        "rowsFollowUnits": rows_follow_units(data, document.path),
        "findings": pointed(replace(f, message=f.message.replace(folder, "")) for f in document.findings),
        "canUndo": bool(document.done),
        "canRedo": bool(document.undone),
    }


async def _message(request: Request) -> Message:
    return Message.model_validate_json(await request.body())


def _json(content: Any, status: int = 200) -> Response:
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")


def _refused(_: Request, refusal: Exception) -> Response:
    assert isinstance(refusal, MechcadError)
    return _json({"findings": pointed(refusal.findings)}, 403 if isinstance(refusal, Outside) else 422)


def _malformed(_: Request, __: Exception) -> Response:
    return Response("The editor's page sends no such request.", 400, media_type="text/plain")
