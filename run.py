"""Run xlrel from a checkout, on a machine that has only Python 3.11 or later.

    python run.py COMMAND ...       any xlrel command, such as study or new
    python run.py test              the quick tests, which need only Python
    python run.py test-workbooks    those that build every workbook, and run the manual's commands
    python run.py test-libreoffice  the tests that start LibreOffice
    python run.py test-windows      the tests on Python for Windows, under Wine; or --examples
    python run.py test-wasm         every example on 32-bit Python for browsers
    python run.py check             ruff, mypy and the import rule
    python run.py generate          the reference pages and the workbooks
    python run.py pictures          the manual's pictures; needs LibreOffice, Poppler, ImageMagick
    python run.py benchmark         xlrel beside its peers

The first run installs the locked packages into .venv.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# A test that hangs may take its worker with it, and a new worker would be given the same test.
WORKERS = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", "--max-worker-restart", "0"]
TASKS = {
    "test": [["pytest", "-q", *WORKERS, "-m", "not libreoffice and not workbooks"]],
    "test-workbooks": [["pytest", "-q", *WORKERS, "-m", "workbooks"]],
    "test-libreoffice": [["pytest", "-q", *WORKERS, "-m", "libreoffice"]],
    "test-windows": [["tests.machines.wine", "-q"]],
    "test-wasm": [["tests.machines.wasm"]],
    "check": [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy"],
        ["importlinter"],
    ],
    "generate": [["xlrel.studies.generated"]],
    "pictures": [["tests.manual.pictures"]],
    "benchmark": [["benchmarks"]],
}


def run(command: list[str], folder: Path | None = None) -> None:
    try:
        status = subprocess.run(command, cwd=folder, check=False).returncode
    except KeyboardInterrupt:
        status = 130
    if status:
        sys.exit(status)


def set_up(everything: bool) -> None:
    """Install what the product needs, or `everything` that the tests need too."""
    wanted = b"".join(
        (ROOT / name).read_bytes() for name in ("requirements.lock", "pyproject.toml")
    )
    version = hashlib.sha256(wanted + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / "installed.txt"
    done = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if done[:1] == [version] and (not everything or "everything" in done):
        return
    print("Setting up .venv. This is done once, and takes a minute or two.", file=sys.stderr)
    if not done:
        run([sys.executable, "-m", "venv", str(VENV)])
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    run([*pip, "-r" if everything else "-c", "requirements.lock", "-e", ".[pras]"], ROOT)
    stamp.write_text(version + " everything" * everything)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("xlrel needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    task = TASKS.get(arguments[0])
    set_up(everything=task is not None)
    if task is None:
        run([str(PYTHON), "-m", "xlrel", *arguments])
    for module, *options in task or ():
        program = [str(PYTHON), "-m", module]
        if module == "importlinter":
            program = [str(PYTHON.with_name("lint-imports"))]
        run([*program, *options, *arguments[1:]], ROOT)


if __name__ == "__main__":
    main(sys.argv[1:])
