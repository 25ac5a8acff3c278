"""Write every chapter to _build/students as a standalone notebook without its solutions."""

import shutil
from pathlib import Path

from tools.command import run
from tools.contents import ROOT, chapters
from tools.execute import execute_book, read_executed
from tools.takeaway import write_standalone


def write_student_notebooks(root: Path) -> Path:
    """Write the notebooks, and return their folder."""
    execute_book(root)
    folder = root / "_build" / "students"
    shutil.rmtree(folder, ignore_errors=True)
    for chapter in chapters(root):
        target = folder / chapter.relative_to("book").with_suffix(".ipynb")
        write_standalone(read_executed(root, chapter), root, chapter, target, solutions=False)
    return folder


if __name__ == "__main__":
    run(__doc__, lambda: print(f"The notebooks are in {write_student_notebooks(ROOT)}"))
