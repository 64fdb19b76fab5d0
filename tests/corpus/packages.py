"""The pinned packages, and how to get each from its registry."""

import json
import shutil
import subprocess
import tarfile
import tempfile
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Barrier:
    """A barrier that x86 needs, and the edit of one line that takes it away."""

    file: str
    line: int
    replace: str
    by: str
    # The stores that it drains, as lines of `file` or as "file:line".
    stores: list[int | str]
    # The load, or the other thread's code, is not in the package.
    outside: bool = False

    def store_places(self) -> set[str]:
        return {at if isinstance(at, str) else f"{self.file}:{at}" for at in self.stores}

    def weakened(self, text: bytes) -> bytes:
        lines = text.split(b"\n")
        old = self.replace.encode()
        if old not in lines[self.line - 1]:
            raise ValueError(f"{self.file}:{self.line} has no `{self.replace}`")
        lines[self.line - 1] = lines[self.line - 1].replace(old, self.by.encode(), 1)
        return b"\n".join(lines)


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    # Where each folder comes from: "crate", "deb:NAME" or "deb-src:NAME", then the path inside.
    folders: dict[str, list[str]] = field(default_factory=lambda: {"src": ["crate", "src"]})
    defines: list[str] = field(default_factory=list)
    barriers: list[Barrier] = field(default_factory=list)

    def fetch(self, cache: Path) -> Path:
        """The package's folders, downloaded once."""
        home = cache / f"{self.name}-{self.version}"
        for folder, (origin, inside) in self.folders.items():
            if not (home / folder).exists():
                with tempfile.TemporaryDirectory(dir=cache) as scratch:
                    root = self._download(origin, Path(scratch), cache)
                    whole = shutil.copytree(root / inside, Path(scratch) / "whole")
                    (home / folder).parent.mkdir(parents=True, exist_ok=True)
                    whole.rename(home / folder)
        return home

    def _download(self, origin: str, scratch: Path, cache: Path) -> Path:
        kind, _, name = origin.partition(":")
        if kind == "crate":
            return download_crate(self.name, self.version, scratch)
        if kind == "deb":
            run(["apt-get", "download", name], scratch)
            run(
                ["dpkg-deb", "-x", str(pinned(scratch, name, self.version, "-*.deb")), "x"], scratch
            )
            return scratch / "x"
        run(["apt-get", *source_options(cache), "source", "--download-only", name], scratch)
        with tarfile.open(pinned(scratch, name, self.version, ".orig.tar.*[z2]")) as archive:
            archive.extractall(scratch / "x", filter="data")
        return next((scratch / "x").iterdir())


def load() -> list[Package]:
    def package(table: dict[str, Any]) -> Package:
        barriers = [Barrier(**barrier) for barrier in table.pop("barriers", [])]
        return Package(**table, barriers=barriers)

    lists = (tomllib.loads((HERE / name).read_text()) for name in ("libraries.toml", "crates.toml"))
    return [package(table) for listing in lists for table in listing.get("package", [])]


def run(command: list[str], folder: Path) -> str:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise RuntimeError(f"`{' '.join(command)}` failed:\n{result.stderr}")
    return result.stdout


def pinned(folder: Path, name: str, version: str, ending: str) -> Path:
    """Debian's own revision may move on, but not the upstream version."""
    for path in folder.glob(f"{name}_{version}{ending}"):
        return path
    raise RuntimeError(f"this system's {name} is not version {version}; Debian 12 has that")


def download_crate(name: str, version: str, scratch: Path) -> Path:
    manifest = f"""
        [workspace]
        [package]
        name = "fetch"
        edition = "2021"
        [lib]
        path = "lib.rs"
        [dependencies]
        {name} = {{ version = "={version}", default-features = false }}
    """
    (scratch / "Cargo.toml").write_text(manifest)
    command = ["cargo", "metadata", "--format-version=1"]
    metadata = json.loads(run([*command, "--filter-platform=x86_64-unknown-linux-gnu"], scratch))
    found = (it for it in metadata["packages"] if (it["name"], it["version"]) == (name, version))
    return Path(next(found)["manifest_path"]).parent


def source_options(cache: Path) -> list[str]:
    """Makes apt see the system's own archive as sources, with no change to the system."""
    home = cache / "apt"
    settings = {
        "Dir::Etc::SourceList": "/dev/null",
        "Dir::Etc::SourceParts": home,
        "Dir::State::Lists": home / "lists",
        "Dir::Cache": home,
    }
    options = [f"-o{name}={value}" for name, value in settings.items()]
    (home / "lists" / "partial").mkdir(parents=True, exist_ok=True)
    binary = Path("/etc/apt/sources.list.d/debian.sources").read_text()
    (home / "debian.sources").write_text(binary.replace("Types: deb\n", "Types: deb-src\n"))
    run(["apt-get", *options, "update"], home)
    return options
