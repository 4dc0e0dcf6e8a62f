"""What the server refuses. Every request goes to the test's own server."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import pytest

from mechcad.editor.guard import REQUEST_BYTES, UPLOAD_BYTES

PRIVATE = "# private words\n[task]\nkind = 'path'\n"


def ask(address, path, body=None, **headers):
    """`path` may hold {token}. A table is sent as JSON."""
    url = urlsplit(address)
    connection = HTTPConnection(url.hostname, url.port, timeout=120)
    content = json.dumps(body) if isinstance(body, dict) else body
    path = path.replace("{token}", url.query.removeprefix("token="))
    connection.request(
        "GET" if body is None else "POST", path, content, {k.replace("_", "-"): v for k, v in headers.items()}
    )
    with connection.getresponse() as response:
        answer = response.status, response.read().decode(errors="replace")
    connection.close()
    return answer


@pytest.fixture(scope="module")
def outside(server):
    """A folder beside the design's, and a link to it from there."""
    folder = server.folder.path.parent / "private"
    folder.mkdir()
    (folder / "design.toml").write_text(PRIVATE)
    (folder / "curve.csv").write_text("0,0\n10,77.125\n20,0\n")
    (folder / "picture.png").write_text(PRIVATE)
    (server.folder.path / "link").symlink_to(folder)
    return folder


@pytest.fixture
def design(server):
    return server.folder.start("slider-crank")


def test_it_listens_on_loopback_and_answers_with_the_token(server, design):
    assert server.listener.getsockname()[0] == "127.0.0.1"
    for path in ("/?token={token}", "/{token}/editor/main.js", "/{token}/page/viewer.js"):
        assert ask(server.address, path)[0] == 200
    status, state = ask(server.address, f"/{{token}}/api/design?name={design}")
    assert status == 200 and json.loads(state)["data"]["task"]["kind"] == "linkage"


@pytest.mark.parametrize("path", ["/", "/?token=", "/?token=wrong", "/?token=%C3%A9", "/api/start", "/wrong/api/start"])
def test_a_missing_or_wrong_token_is_refused(server, path):
    assert ask(server.address, path)[0] == ask(server.address, path, {})[0] == 403


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server):
    port, before = urlsplit(server.address).port, set(server.folder.path.iterdir())
    hosts = ["other.test", f"other.test:{port}", f"127.0.0.1.other.test:{port}", "127.0.0.1"]
    origins = ["http://other.test", "null", f"http://127.0.0.1:{port + 1}", f"https://127.0.0.1:{port}"]
    for headers in [*({"Host": host} for host in hosts), *({"Origin": origin} for origin in origins)]:
        assert ask(server.address, "/?token={token}", **headers)[0] == 403
        assert ask(server.address, "/{token}/api/new", {"template": "jansen"}, **headers)[0] == 403
    assert set(server.folder.path.iterdir()) == before
    assert ask(server.address, "/{token}/api/new", {"template": "jansen"}, Origin=f"http://127.0.0.1:{port}")[0] == 200


def test_a_request_that_is_too_large_or_malformed_is_refused(server):
    for action, limit in (("save", REQUEST_BYTES), ("upload", UPLOAD_BYTES)):
        assert ask(server.address, f"/{{token}}/api/{action}", b"", Content_Length=str(limit + 1))[0] == 413
    assert ask(server.address, "/{token}/api/save", b"0\r\n\r\n", Transfer_Encoding="chunked")[0] == 411
    for body in (b"{", b"[]", b'{"data": 3}', b"[" * 10_000):
        assert ask(server.address, "/{token}/api/save", body)[0] == 400


def test_no_address_leads_outside_the_folders(server, outside, design):
    for way in ("../private", str(outside), "link"):
        name = f"{way}/design.toml"
        for path, body in (
            (f"design?name={quote(name)}", None),
            (f"picture?name={design}&file={quote(way)}/picture.png", None),
            (f"curves?name={design}&file={quote(way)}/curve.csv", None),
            (f"built?name={quote(name)}", None),
            (f"archive?name={quote(name)}", None),
            (f"upload?name={quote(name)}&file=new.csv", b"1,2"),
            *(
                (action, {"name": name, "text": "", "data": {}})
                for action in ("save", "new", "draft", "solve", "build")
            ),
        ):
            status, text = ask(server.address, f"/{{token}}/api/{path}", body)
            assert status == 403 and "private words" not in text, path
    for path in ("editor/../server.py", "editor/..%2Fserver.py", f"built/{design}/-/../../../private/design.toml"):
        assert ask(server.address, f"/{{token}}/{path}")[0] == 404
    assert ask(server.address, "/{token}/api/new", {"template": "../private/design"})[0] == 422
    assert ask(server.address, f"/{{token}}/api/upload?name={design}&file=../private/new.png", b"1,2")[1] == '"new.png"'
    assert ask(server.address, f"/{{token}}/api/upload?name={design}&file=code.py", b"pass")[0] == 422
    assert len(list(outside.iterdir())) == 3 and (outside / "design.toml").read_text() == PRIVATE


def test_a_design_cannot_name_a_file_outside_its_folder(server, outside, design):
    for file in ("../private/curve.csv", "..\\private\\curve.csv", f"{outside}/curve.csv", "link/curve.csv", "../none"):
        for text in (f"[task]\nkind = 'path'\nFile = '{file}'", f"[[obstacle]]\nfile = '{file}'"):
            (server.folder.path / design).write_text(text)
            assert "77.125" not in ask(server.address, f"/{{token}}/api/design?name={design}")[1]
            refused = json.loads(ask(server.address, "/{token}/api/build", {"name": design})[1].splitlines()[-1])
            assert [finding["code"] for finding in refused["refused"]["findings"]] == ["outside-folder"]


def test_only_the_files_of_a_build_are_offered(server, outside, design):
    folder = server.folder.path / "outputs" / "built"
    folder.mkdir(parents=True)
    for name in ("bom.csv", "notes.txt"):
        (folder / name).write_text(name)
    (folder / "swapped.csv").symlink_to(outside / "curve.csv")
    server.jobs.builds.note(server.folder.path / design, {}, {"folder": folder, "files": ["bom.csv", "swapped.csv"]})
    names = ("bom.csv", "notes.txt", "swapped.csv", f"..%2F..%2F{design}")
    assert [ask(server.address, f"/{{token}}/built/{design}/-/{name}")[0] for name in names] == [200, 404, 403, 403]
    os.utime(folder / "bom.csv", (0, 0))  # as when a command has built another design there
    status, answer = ask(server.address, f"/{{token}}/built/{design}/-/bom.csv")
    assert status == 422 and "Build again" in answer


@pytest.mark.skipif(os.name == "nt", reason="it sends Ctrl-C as a signal")
def test_the_command_prints_its_address_on_a_line_of_its_own_and_stops_on_ctrl_c(tmp_path):
    command = [sys.executable, "-m", "mechcad", "edit", "jansen", "--no-browser"]
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **default
    ) as process:
        try:
            address = next(line.strip() for line in process.stdout if line.startswith("http"))
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", address)
            assert json.loads(ask(address, "/{token}/api/start")[1])["named"] == "jansen.toml"
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == "" and process.returncode == 0
    assert [path.name for path in tmp_path.iterdir()] == ["jansen.toml"]


def test_a_port_in_use_is_a_plain_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [sys.executable, "-m", "mechcad", "edit", "--no-browser", "--port", str(taken.getsockname()[1])]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and "Cannot listen on port" in done.stderr
