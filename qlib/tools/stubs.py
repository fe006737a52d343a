"""Stubs: what a student finds in a code cell where the worked edition has a solution.

A solution stands between the lines `### BEGIN SOLUTION` and `### END SOLUTION`. Inside a function
it becomes a line that raises NotImplementedError. At the top level of a cell that would stop
Run All, so there it becomes blanks to fill in, one for each name that the rest of the cell uses.
"""

import ast
import io
import re
import tokenize
from collections.abc import Iterator

MARKER = re.compile(r"\s*#+\s*(BEGIN|END) SOLUTION\s*")
UNFINISHED = "raise NotImplementedError  # replace this line with your code"


def blocks(source: str) -> list[range]:
    """Return the line indices of each solution, its two markers included."""
    found = []
    begin = None
    for index, line in enumerate(source.split("\n")):
        if not (marker := MARKER.fullmatch(line)):
            continue
        if marker[1] == "BEGIN" and begin is None:
            begin = index
        elif marker[1] == "END" and begin is not None:
            found.append(range(begin, index + 1))
            begin = None
        elif begin is None:
            raise ValueError(f"END SOLUTION on line {index + 1} has no BEGIN SOLUTION.")
        else:
            break
    if begin is not None:
        raise ValueError(f"BEGIN SOLUTION on line {begin + 1} has no END SOLUTION.")
    return found


def stubbed(source: str) -> str:
    r"""Return the cell with a stub in place of each solution.

    >>> print(stubbed("### BEGIN SOLUTION\nn = 2\nwaits = [0, n]\n### END SOLUTION\nsum(waits)"))
    waits = [..., ...]
    sum(waits)
    """
    solutions = blocks(source)
    used = {
        node.id
        for node in ast.walk(_parse(source))
        if isinstance(node, ast.Name) and not any(node.lineno - 1 in block for block in solutions)
    }
    lines = source.split("\n")
    for block in reversed(solutions):
        indent = lines[block.start].partition("#")[0]
        code = "\n".join(lines[block.start : block.stop])
        lines[block.start : block.stop] = [indent + UNFINISHED if indent else _blanks(code, used)]
    stub = "\n".join(lines)
    _parse(stub)
    return stub


def solved(source: str) -> str:
    """Return the cell as a student might finish it: no markers, and no closing check."""
    code, _, _ = split_check(source)
    return "\n".join(line for line in code.split("\n") if not MARKER.fullmatch(line)).strip()


def split_check(source: str) -> tuple[str, str | None, ast.Call | None]:
    """Split a closing `check("name", ...)` from a cell: the code before, the name, the call."""
    match _parse(source).body:
        case [*_, ast.Expr(ast.Call(ast.Name("check"), [ast.Constant(str(name)), *_]) as call)]:
            return "\n".join(source.split("\n")[: call.lineno - 1]).rstrip(), name, call
    return source, None, None


def defined(source: str) -> set[str]:
    """Return the names that a cell defines for the rest of the notebook."""
    return {name for name, _ in _definitions(_parse(source))}


def _parse(source: str) -> ast.Module:
    try:
        return ast.parse(source)
    except SyntaxError as error:
        raise ValueError(
            "an exercise must be plain Python, with its markers around whole statements "
            f"(line {error.lineno}: {error.msg})."
        ) from None


def _blanks(code: str, used: set[str]) -> str:
    """Return a blank assignment for each used name that the code defines."""
    code = _without_comments(code)
    blanks: dict[str, str] = {}
    for name, value in _definitions(_parse(code)):
        if name in used and name not in blanks:
            blanks[name] = f"{name} = {_blank(value, code)}"
    return "\n".join(blanks.values()) or "# Write your code here."


def _definitions(node: ast.AST) -> Iterator[tuple[str, ast.expr | None]]:
    """Yield each name that the code defines for the notebook, with its value if it has its own."""
    match node:
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), value=value):
            yield name, value
        case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Name(name, ast.Store()):
            yield name, None
        case ast.comprehension():
            return
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _definitions(child)


def _blank(value: ast.expr | None, code: str) -> str:
    """Return the text of a list or dict with `...` for each item, or else just `...`."""
    match value:
        case ast.List(items) if items and not any(isinstance(i, ast.Starred) for i in items):
            pass
        case ast.Dict(keys, items) if items and None not in keys:
            pass
        case _:
            return "..."
    # The parser counts columns in bytes.
    lines = code.encode().splitlines(keepends=True)
    text = b"".join(lines)

    def span(node: ast.expr) -> tuple[int, int]:
        assert node.end_lineno is not None and node.end_col_offset is not None
        return (
            sum(map(len, lines[: node.lineno - 1])) + node.col_offset,
            sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset,
        )

    position, end = span(value)
    result = ""
    for item in items:
        start, stop = span(item)
        result += text[position:start].decode() + _blank(item, code)
        position = stop
    return result + text[position:end].decode()


def _without_comments(code: str) -> str:
    """Drop the comments, which may give an answer away."""
    _parse(code)
    lines: list[str | None] = list(code.split("\n"))
    for token in tokenize.generate_tokens(io.StringIO(code).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = code.split("\n")[row - 1][:column].rstrip() or None
    return "\n".join(line for line in lines if line is not None)
