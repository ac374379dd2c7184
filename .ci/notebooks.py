"""Run the notebooks, whose assertions are their tests. With --write, store the new outputs in them."""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

CHECKOUT = Path(__file__).resolve().parents[1]
MAX_BYTES = 150_000
PROGRESS_BAR = re.compile(r"(?s)\r.*")
LOCAL_PATH = re.compile("|".join(map(re.escape, [f"{CHECKOUT}/", f"{tempfile.gettempdir()}/", "site-packages"])))


def faults(notebook: nbformat.NotebookNode) -> list[str]:
    """What would spoil the page on a code host."""
    text = nbformat.writes(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    checks = {
        "a cell has not run": any(cell.execution_count is None for cell in cells),
        "a cell wrote to standard error": any(out.get("name") == "stderr" for cell in cells for out in cell.outputs),
        "it holds a local path": LOCAL_PATH.search(text),
        f"it has more than {MAX_BYTES} bytes": len(text.encode()) > MAX_BYTES,
    }
    return [fault for fault, found in checks.items() if found]


def run(path: Path, write: bool) -> list[str]:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        manager = AsyncKernelManager(transport="ipc", ip=f"{folder}/kernel")
        NotebookClient(notebook, manager, timeout=300, record_timing=False).execute(cwd=folder, cleanup_kc=True)
    if write:
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = [out for out in cell.outputs if not PROGRESS_BAR.fullmatch(out.get("text", ""))]
        notebook.metadata.language_info = {"name": "python"}
        nbformat.write(notebook, path)
    print(f"{path.name} ran", flush=True)
    return [f"{path.name}: {fault}" for fault in faults(nbformat.read(path, as_version=4))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=sorted(CHECKOUT.glob("notebooks/*.ipynb")))
    parser.add_argument("--write", action="store_true", help="store the outputs")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(2) as pool:
        found = [fault for result in pool.map(partial(run, write=arguments.write), arguments.paths) for fault in result]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main()
