import hashlib
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from difusa.core.errors import DifusaError
from difusa.studies import download
from difusa.studies.datasets import dataset_files, pinned
from difusa.studies.download import Pin

CONTENT = b"time,ghi\n" * 1000
PIN = Pin("owner/repo/abc/SUN Hour.csv", len(CONTENT), hashlib.sha256(CONTENT).hexdigest())


def fetch(pin):
    (file,) = download.fetch([pin])
    return file


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds of each pause, which takes no time."""
    asked = []
    monkeypatch.setattr(time, "sleep", asked.append)
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.5)
    return asked


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        behaviour = self.server.script.pop(0) if self.server.script else "good"
        if isinstance(behaviour, int):
            return self.send_error(behaviour)
        if behaviour == "silent":
            return threading.Event().wait(0.8)
        if behaviour.startswith("wait "):
            self.send_response(429)
            self.send_header("Retry-After", behaviour.removeprefix("wait "))
            return self.end_headers()
        body = {"altered": CONTENT.upper(), "oversized": CONTENT * 50}.get(behaviour, CONTENT)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return self.wfile.write(body[:100] if behaviour == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.script, server.asked = [], []
        server.handle_error = lambda *_: None  # the client hangs up on purpose
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("DIFUSA_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("DIFUSA_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once_and_again_if_the_cache_is_damaged(server):
    assert fetch(PIN).read_bytes() == CONTENT
    fetch(PIN).write_bytes(CONTENT.upper())
    assert server.asked == ["/owner/repo/abc/SUN%20Hour.csv"]
    assert fetch(PIN).read_bytes() == CONTENT
    assert len(server.asked) == 2


@pytest.mark.parametrize("fault", [503, "cut", "altered", "oversized", "silent"])
def test_a_passing_fault_is_retried(server, fault):
    server.script = [fault]
    assert fetch(PIN).read_bytes() == CONTENT
    assert len(server.asked) >= 2


@pytest.mark.parametrize(
    ("fault", "cause", "requests"), [(404, "404", 1), (503, "503", 5), ("altered", "SHA256", 5)]
)
def test_a_lasting_fault_is_named_and_leaves_no_file(server, tmp_path, fault, cause, requests):
    server.script = [fault] * 9
    with pytest.raises(DifusaError, match=cause):
        fetch(PIN)
    assert len(server.asked) == requests
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


@pytest.mark.parametrize(("header", "seconds"), [("17", 17), ("86400", 300)])
def test_the_pause_is_the_one_that_the_server_asks_for(server, pauses, header, seconds):
    server.script = [f"wait {header}"]
    assert fetch(PIN).read_bytes() == CONTENT
    assert pauses[0] == seconds


def test_only_the_files_that_the_cache_lacks_are_requested(server):
    others = [Pin(f"owner/repo/abc/{day}.csv", PIN.size, PIN.sha256) for day in range(8)]
    fetch(PIN)
    assert [file.read_bytes() for file in download.fetch([PIN, *others])] == [CONTENT] * 9
    assert len(server.asked) == 9


def test_a_server_that_is_down(server, monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        monkeypatch.setenv("DIFUSA_MIRROR", f"http://127.0.0.1:{unused.getsockname()[1]}")
        with pytest.raises(DifusaError, match="Could not download"):
            fetch(PIN)


def test_a_mirror_folder_is_checked_too(tmp_path, monkeypatch):
    monkeypatch.setenv("DIFUSA_MIRROR", str(tmp_path))
    with pytest.raises(DifusaError, match="is missing"):
        fetch(PIN)
    file = tmp_path / PIN.path
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT.upper())
    with pytest.raises(DifusaError, match="SHA-256"):
        fetch(PIN)
    file.write_bytes(CONTENT)
    assert fetch(PIN) == file


def test_every_pin_is_the_real_file(mirror):
    pins = [pin for files in pinned().values() for pin in files.values()]
    assert pins
    assert [pin.path for pin in pins if not pin.matches(mirror / pin.path)] == []


def test_a_misspelt_data_set():
    with pytest.raises(DifusaError, match="Did you mean brasilia"):
        dataset_files("brazilia")
