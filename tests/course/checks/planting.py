"""Runs inside a notebook's kernel: plants mistakes in a worked solution, and has them judged."""

import ast
import contextlib
import copy
import io
import json
import time
import types
import warnings

import matplotlib.pyplot as plt
import numpy as np

from qlib.course import watchdog
from qlib.course.chance import undisturbed
from qlib.course.checking import judge
from qlib.course.forms import same
from qlib.tools import stubs

OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.FloorDiv: [ast.Div],
    ast.Pow: [ast.Mult],
    ast.BitAnd: [ast.BitOr],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
}
NAMES = {
    **{"min": "max", "max": "min", "sorted": "list", "abs": "float", "sum": "mean"},
    **{"mean": "median", "std": "var", "var": "std", "ceil": "floor", "sort": "array"},
    **{"cumsum": "array", "log": "log2", "popleft": "pop", "pmf": "cdf", "ppf": "cdf"},
    **{"arrival": "service", "departure": "start", "wait": "residence", "desk": "cabin"},
}
WORDS = {"economy": "business", "business": "economy", "post": "pre", "ks": "cvm"}


def replaced(node, **fields):
    return type(node)(**{**dict(ast.iter_fields(node)), **fields})


def mistakes(node):
    """Yield what a student might have written in place of a node."""
    for other in OPERATORS.get(type(getattr(node, "op", None)), []):
        yield replaced(node, op=other())
    match node:
        case ast.Compare(ops=ops):
            for k, op in enumerate(ops):
                for other in OPERATORS.get(type(op), []):
                    yield replaced(node, ops=[*ops[:k], other(), *ops[k + 1 :]])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            near = [value + 1, value - 1] if value < 100 else [value * 2, value // 2]
            yield from map(ast.Constant, near)
        case ast.Constant(float(value)):
            yield ast.Constant(round(value * 1.1, 6))
        case ast.Constant(str(word)) if word in WORDS:
            yield ast.Constant(WORDS[word])
        case ast.Attribute(attr=name) if name in NAMES:
            yield replaced(node, attr=NAMES[name])
        case ast.Call(func, keywords=keywords):
            if getattr(func, "id", None) in NAMES:
                yield replaced(node, func=ast.Name(NAMES[func.id], ast.Load()))
            for keyword in keywords:
                yield replaced(node, keywords=[k for k in keywords if k is not keyword])
    if isinstance(node, ast.stmt) and not isinstance(node, ast.FunctionDef):
        yield ast.Pass()


def mutants(source):
    """Yield a description and the code of each changed cell."""
    tree, blocks = ast.parse(source), stubs.blocks(source)

    def solved(node):
        return any(getattr(node, "lineno", 0) - 1 in block for block in blocks)

    def with_change(old, new):
        return ast.unparse(copy.deepcopy(tree, {id(old): new}))

    for parent in ast.walk(tree):
        for node in filter(solved, ast.iter_child_nodes(parent)):
            for new in mistakes(node):
                place = parent if isinstance(node, ast.Constant) else node
                before = ast.unparse(place).split("\n")[0]
                after = ast.unparse(copy.deepcopy(place, {id(node): new})).split("\n")[0]
                yield f"{before} → {after}", with_change(node, new)
        if isinstance(parent, ast.FunctionDef) and any(map(solved, ast.walk(parent))):
            for name in (arg.arg for arg in parent.args.args):
                values = [f"first_value({name!r}, {name})"]
                if name == "rng":
                    values = ["np.random.default_rng()", "np.random.default_rng(1)"]
                for value in values:
                    body = ast.parse(f"{name} = {value}").body + parent.body
                    changed = ast.fix_missing_locations(replaced(parent, body=body))
                    yield f"{parent.name} ignores {name}", with_change(parent, changed)


def attempt(names, code):
    """Run a cell and undo it. Return its check's name, its answers, and if they were accepted."""
    before, first, called = dict(names), {}, []

    def first_value(name, value):
        return copy.deepcopy(first.setdefault(name, copy.deepcopy(value)))

    names.update(np=np, first_value=first_value, check=lambda *args: called.extend(args))
    quiet = contextlib.redirect_stdout(io.StringIO())
    with undisturbed(types.SimpleNamespace(__globals__=before)), quiet:
        try:
            watchdog.watched(lambda: exec(code, names))
            return called[0], called[1:], judge(*called).verdict == "Right"
        except (Exception, watchdog.Stopped):
            return None, [], False
        finally:
            names.clear()
            names.update(before)
            plt.close("all")


def values(answers):
    """Two frozen distributions are never equal, so compare their parameters."""
    return [getattr(answer, "kwds", answer) for answer in answers]


def plant(names, source):
    """Print, as JSON, how many mistakes were planted, and those that the check accepted."""
    start, limit = time.process_time(), watchdog.CPU_SECONDS
    name, answers, right = attempt(names, source)
    assert right, source
    watchdog.CPU_SECONDS = 0.5 + 6 * (time.process_time() - start)  # endless loops end sooner
    report = {"name": name, "planted": 0, "same answer": 0, "accepted": []}
    with warnings.catch_warnings(action="ignore"):
        for description, code in mutants(source):
            _, given, right = attempt(names, code)
            report["planted"] += 1
            if (
                right
                and not any(map(callable, answers))
                and same(values(given), values(answers), 0)
            ):
                report["same answer"] += 1
            elif right:
                report["accepted"].append(description)
    watchdog.CPU_SECONDS = limit
    print(json.dumps(report))
