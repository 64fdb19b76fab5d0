"""Just enough of an editor to time edits: it opens files, types lines and waits for diagnostics."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any, Self

from harness import BenchmarkError

Json = dict[str, Any]

CAPABILITIES = {
    "workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}},
    "textDocument": {"publishDiagnostics": {"relatedInformation": True, "versionSupport": True}},
}


class Editor:
    def __init__(self, orf: Path, folder: Path) -> None:
        self.server = subprocess.Popen([orf, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.versions: dict[Path, int] = {}
        params = {"processId": None, "rootUri": folder.as_uri(), "capabilities": CAPABILITIES}
        self.send({"id": 0, "method": "initialize", "params": params})
        self.receive()
        self.send({"method": "initialized", "params": {}})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.server.kill()
        self.server.communicate()

    def open(self, path: Path) -> None:
        self.versions[path] = 0
        document = {"uri": path.as_uri(), "languageId": "", "version": 0, "text": path.read_text()}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})
        self.wait_for_diagnostics(path)

    def replace_lines(self, path: Path, first: int, count: int, text: str) -> float:
        """The seconds from sending the edit to receiving the diagnostics of its version."""
        self.versions[path] += 1
        start, end = ({"line": line, "character": 0} for line in (first, first + count))
        params = {
            "textDocument": {"uri": path.as_uri(), "version": self.versions[path]},
            "contentChanges": [{"range": {"start": start, "end": end}, "text": text}],
        }
        started = time.perf_counter()
        self.send({"method": "textDocument/didChange", "params": params})
        self.wait_for_diagnostics(path)
        return time.perf_counter() - started

    def megabytes(self, field: str = "VmRSS") -> float:
        """The server's resident memory now, or with `VmHWM` at its peak."""
        status = Path(f"/proc/{self.server.pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) / 1024

    def wait_for_diagnostics(self, path: Path) -> None:
        wanted = (path.as_uri(), self.versions[path])
        while True:
            message = self.receive()
            params = message.get("params", {})
            if "id" in message:
                self.send({"id": message["id"], "result": None})
            elif message["method"] == "window/showMessage":
                raise BenchmarkError(params["message"])
            elif (params.get("uri"), params.get("version")) == wanted:
                return

    def send(self, message: Json) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> Json:
        assert self.server.stdout
        header = self.server.stdout.readline()
        if not header:
            raise BenchmarkError("the server has ended")
        self.server.stdout.readline()
        message: Json = json.loads(self.server.stdout.read(int(header.split()[1])))
        return message
