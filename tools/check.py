"""Execute every chapter, then have nbval run it again outside the checkout and compare every output, in strict mode."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools import kernel
from tools.command import run
from tools.contents import ROOT
from tools.execute import execute_book, in_running_order, read_executed
from tools.takeaway import write_self_contained


def check_chapters(root: Path) -> int:
    """The exit status of nbval."""
    execute_book(root)
    with TemporaryDirectory() as scratch, TemporaryDirectory(prefix="audits-", dir=root / "_build") as audits:
        kernel.register(root, Path(audits))  # It starts empty, so each audit is repeated too.
        # nbval runs a notebook where it lies. In an empty folder, that also shows that its download will run.
        chapters = in_running_order(root)
        notebooks = [chapter.with_suffix("") / f"{chapter.stem}.ipynb" for chapter in chapters]
        for chapter, notebook in zip(chapters, notebooks, strict=True):
            write_self_contained(read_executed(root, chapter), root, scratch / notebook)
        options = ["--nbval", f"--nbval-kernel-name={kernel.NAME}", "-q", "-W", "error"]
        parallel = [f"--numprocesses={kernel.workers()}", "--dist=loadfile"]
        return subprocess.run([sys.executable, "-m", "pytest", *options, *parallel, *notebooks], cwd=scratch).returncode


if __name__ == "__main__":
    run(__doc__, lambda: check_chapters(ROOT))
