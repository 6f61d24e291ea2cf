"""Build the book in a folder, first copying its sources there if it is not a checkout."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from cpue.errors import InputError
from cpue.home import shipped, texas_folder
from cpue.report.folder import MANIFEST, write_files

_SOURCES = ("_config.yml", "_toc.yml", "book/**/*", "notebooks/*", "data/**/*")


def _sources() -> dict[str, bytes]:
    top = shipped()
    paths = (path for pattern in _SOURCES for path in sorted(top.glob(pattern)) if path.is_file())
    return {
        path.relative_to(top).as_posix(): path.read_bytes()
        for path in paths
        if path.suffix not in (".ipynb", ".pyc")
    }


def build_book(folder: Path) -> Path | None:
    """The start page, or None if the build failed. Sources that the reader has edited are kept."""
    if not ((folder / "src" / "cpue").is_dir() and (folder / "_toc.yml").is_file()):
        if (folder / "_build").exists() and not (folder / MANIFEST).exists():
            raise InputError(
                f"{folder / '_build'}: was not written by cpue. Choose another folder."
            )
        write_files(folder, _sources(), keep_edits=True)
    environment = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1", "PYTHONUTF8": "1"}
    if texas_folder().is_dir():
        environment["CPUE_DATA"] = str(texas_folder())
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, cwd=folder, env=environment, stdout=sys.stderr)
    return None if done.returncode else folder / "_build" / "html" / "index.html"


def _connect_kernels_through_files(folder: Path) -> None:
    """Kernels that start together can pick the same TCP port, and MyST-NB has no setting for it."""
    import jupyter_client.manager

    class Manager(jupyter_client.manager.AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(transport="ipc", ip=f"{tempfile.mkdtemp(dir=folder)}/k", **options)

    jupyter_client.AsyncKernelManager = Manager  # type: ignore[attr-defined]


def _build_here(scratch: Path) -> int:
    """As `jupyter-book build --all -W`, which has no option to run chapters side by side."""
    from jupyter_book.sphinx import build_sphinx

    here = Path.cwd()
    side_by_side = sys.platform == "linux"  # Sphinx forks, which is safe only there
    if side_by_side:
        _connect_kernels_through_files(scratch)
    outcome = build_sphinx(
        here,
        here / "_build" / "html",
        noconfig=True,
        path_config=here / "_config.yml",
        confoverrides={"external_toc_path": "_toc.yml", "latex_individualpages": False},
        freshenv=True,  # the cache would not see a change in src/ or data/
        warningiserror=True,
        keep_going=True,
        jobs=4 if side_by_side else 1,
    )
    return int(bool(outcome))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        sys.exit(_build_here(Path(name)))
