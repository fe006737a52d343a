"""Small notebooks for the tests of the student edition and the commands."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

EXERCISE = '''def double(x):
    """Return twice x."""
    ### BEGIN SOLUTION
    return x + x
    ### END SOLUTION


check("double", double)'''


def text(source, *tags):
    return new_markdown_cell(source, metadata={"tags": list(tags)} if tags else {})


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)} if tags else {})


def notebook(*cells):
    return new_notebook(cells=list(cells))


def lesson(introduction="# A lesson"):
    exercise = code(EXERCISE)
    exercise.outputs = [new_output("stream", text="x + x")]
    exercise.execution_count = 1
    return notebook(
        text(introduction),
        text("### Exercise 1.1: double"),
        exercise,
        text("<details>Add.</details>", "hint"),
        text("### Think 1.1: why?"),
        text("<details>Because of variance.</details>", "answer"),
        text("## Summary"),
    )


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8", newline="")
    else:
        nbformat.write(content, path)
    return path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def lose_kernels(count, folder, monkeypatch):
    """Make the next kernels die as they start. Return a function that says how many have died."""
    deaths = save(folder / "ipython/deaths", "")
    config = f"""import os, pathlib
deaths = pathlib.Path({str(deaths)!a})
if len(deaths.read_text()) < {count}:
    deaths.write_text(deaths.read_text() + "x")
    os._exit(1)"""
    save(folder / "ipython/profile_default/ipython_kernel_config.py", config)
    monkeypatch.setenv("IPYTHONDIR", str(deaths.parent))
    return lambda: len(deaths.read_text())
