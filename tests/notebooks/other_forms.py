"""Runs inside a notebook's kernel, and makes the student's functions return other sequences."""

import functools
import numbers

import numpy as np
import pandas as pd

from qlib.course.checking import judge

FORMS = {"tuple": tuple, "Series": pd.Series}


def converted(result, form):
    if isinstance(result, tuple):
        return tuple(converted(part, form) for part in result)
    flat = isinstance(result, list | np.ndarray) and all(
        isinstance(x, numbers.Real) for x in result
    )
    return form(result) if flat else result


def returning(form, function):
    return functools.wraps(function)(lambda *a, **k: converted(function(*a, **k), form))


def swap(names, form, check, *answers):
    """Put the changed functions in the notebook's `names`, if the check accepts them too."""
    own = [answer for answer in answers if getattr(answer, "__globals__", None) is names]
    changed = {id(function): returning(FORMS[form], function) for function in own}
    if judge(check, *(changed.get(id(answer), answer) for answer in answers)).verdict == "Right":
        names.update({function.__name__: changed[id(function)] for function in own})
