"""The one-page report: a single HTML file, with its picture inside and no script."""

import base64
import hashlib
import itertools
import math
import os
import re
import warnings
from html import escape, unescape
from pathlib import Path
from string import Template

import numpy as np
from matplotlib.figure import Figure

from qlib import validate
from qlib.display.pictures import add_legend, png
from qlib.fieldwork import pictures
from qlib.fieldwork.model import overall
from qlib.fieldwork.planning import Plan, with_interval
from qlib.fieldwork.study import Study
from qlib.fieldwork.words import between, counted, duration, listed, percent

LONGEST_NOTES = 1500
LONGEST_TITLE = 120


def save(
    study: Study, plan: Plan | None, within: float, path: str | Path, title: str, notes: str
) -> Path:
    """Write the report. It replaces an earlier report, and moves any other file out of its way."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (
        ".html",
        ".htm",
    ):
        raise ValueError(f'path must end in ".html", but it is {validate.shown(str(path))}.')
    for name, text, most in (("title", title, LONGEST_TITLE), ("notes", notes, LONGEST_NOTES)):
        if not isinstance(text, str):
            raise TypeError(f"{name} must be text in quotes, but it is {validate.shown(text)}.")
        if len(text.strip()) > most:
            raise ValueError(
                f"{name} may have {most} characters, so that the report fits on one page, but it "
                f"has {len(text.strip())}."
            )
    path = Path(path).expanduser()
    if path.is_dir():
        raise ValueError(f"path must be the name of a file, but {path.name} is a folder.")
    content = page(study, plan, within, title.strip(), notes.strip()).encode(errors="replace")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content + _seal(content))
        _keep_if_edited(path)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def _seal(content: bytes) -> bytes:
    """Return a last line by which an unedited report can be recognized."""
    return f"<!-- {hashlib.sha256(content).hexdigest()[:16]} -->\n".encode()


def _keep_if_edited(path: Path) -> None:
    old = path.read_bytes() if path.exists() else b""
    if old and not old.endswith(_seal(old[: -len(_seal(b""))])):
        names = (path.with_stem(f"{path.stem}_kept_{k}") for k in itertools.count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        warnings.warn(f"{path.name} held other work, which is now in {kept.name}.", stacklevel=4)


def page(study: Study, plan: Plan | None, within: float, title: str, notes: str) -> str:
    """Return the report as HTML. Every sentence is escaped, since some quote the log."""
    verdict, summary = (plan.verdict(), plan.summary()) if plan else _without_a_plan(study)
    doubts = "".join(_tag("li", doubt) for doubt in study.doubts)
    sections = {
        "Doubts, and what to do about them": f"<ol>{doubts}</ol>" if doubts else "",
        "The worst time, and a cheaper plan": _tag("p", _about_the_plan(plan)) if plan else "",
        "What was observed, and what the model gives": _comparison(study, plan, within),
        "Data and model": _tag("p", _data_and_model(study)),
        "Limits": f"<ul>{''.join(_tag('li', limit) for limit in study.limits)}</ul>",
        "Comments of the observer": f'<div class="notes">{escape(notes)}</div>',
    }
    look = "verdict supported" if plan and plan.supported else "verdict"
    body = f'<div class="{look}"><p>{_tag("strong", verdict)}</p>{_tag("p", summary)}</div>\n'
    body += "\n".join(_tag("h2", name) + text for name, text in sections.items() if text)
    size = _size_that_fits(f"{_tag('h1', title)}{body}")
    body = body.replace("</table>", "</table>" + _picture(study, plan), 1)
    template = Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=escape(title or "Field study of a queue"),
        body=body,
        size=f"{size:.1f}",
        picture=f"{10 * size:.0f}",
    )


def _size_that_fits(html: str) -> float:
    """Return the largest type size, in points, at which the page should fit on Letter paper."""
    blocks = re.split(r"</(?:p|li|h1|h2|tr)>\n?|\n", html)
    texts = [unescape(re.sub("<[^>]*>", "", block)) for block in blocks]
    widths = [sum(1 + (ord(letter) > 0x2E80) for letter in text) for text in texts]  # CJK is wide
    for size in np.arange(10, 4, -0.2):
        lines = sum(max(1, math.ceil(width * size / 1060)) for width in widths)
        # In units of the size: lines, the space after blocks and headings, the picture and boxes.
        height = 1.32 * lines + 0.35 * len(blocks) + 0.75 * html.count("<h2>") + 19
        if height * size <= 710:
            break
    return float(size)


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text, quote=False)}</{name}>"


def _without_a_plan(study: Study) -> tuple[str, str]:
    if study.why_no_plan:
        return "The log cannot support a staffing plan.", study.why_no_plan
    doubts = counted(len(study.doubts), "doubt") if study.doubts else "no doubts"
    return f"The study has {doubts} about its model.", "This report contains no staffing plan."


def _about_the_plan(plan: Plan) -> str:
    table = plan.study.through_the_day(plan.schedule, plan.within, plan.seed, replications=500)
    text = "The target is for all customers together. "
    if table["service_level"].min() < table["service_level"].max() - 0.02:
        worst = table.loc[table["service_level"].idxmin()]
        text += (
            f"With the plan, the worst time is {between(worst['start'], worst['end'])}, when about "
            f"{math.floor(100 * worst['service_level'])}% wait no longer than "
            f"{duration(plan.within)}. "
        )
    elif len(table) > 1:
        text += "With the plan, no time of day is much worse than the others. "
    if plan.staff["servers"].nunique() > 1 and plan.study.rates["rate"].nunique() == 1:
        text += (
            "The counts do not prove that some hours are busier than others, so the extra staff "
            "might be as useful in another shift. "
        )
    return text + plan.about_cheaper()


def _comparison(study: Study, plan: Plan | None, within: float) -> str:
    level, wait = study.observed_level(within), study.observed["mean_wait"]
    seen = ["not recorded"] * 2 if np.isnan(wait) else [duration(wait), percent(level)]
    rows = [[f"Observed, with {study.staff_in_words()}", *seen]]
    remark = ""
    if not study.why_no_plan:
        logs, seed = study.simulated_logs(within), plan.seed if plan else 0
        present = study.service_level(None, within, seed)
        rows.append(
            ["Model, with the same staff", _mean_wait(study, None, seed), with_interval(present)]
        )
        if plan:
            mean_wait = _mean_wait(study, plan, seed)
            rows.append(["Model, with the plan", mean_wait, with_interval(plan.service_level)])
        low, high = logs["service_level"].quantile([0.005, 0.995])
        remark = (
            "The model's figures are for the long run. A short log can differ from them by chance: "
            f"with the same visits and staff, 99 in 100 of the model's logs have a service level "
            f"from {math.floor(100 * low)}% to {math.ceil(100 * high)}%."
        )
        if plan and level >= plan.target > present.low:
            remark += (
                " The target was met during the visits, but that does not show that the same staff "
                "would meet it in the long run."
            )
    head = ["", "Mean waiting time", f"Service level: waited no longer than {duration(within)}"]
    lines = ["".join(_tag("th", cell) for cell in head)]
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>" + _tag("p", remark) * bool(remark)


def _mean_wait(study: Study, plan: Plan | None, seed: int) -> str:
    table = study.through_the_day(plan.schedule if plan else None, seed=seed, replications=500)
    mean = overall(table, "mean_wait")
    return duration(mean) if math.isfinite(mean) else "some are never served"


def _data_and_model(study: Study) -> str:
    observed, watched, rates = study.observed, study.watched, study.rates["rate"]
    text = (
        f"{f'The log {study.name[:60]}'.strip()} has {counted(observed['customers'], 'customer')} "
        f"in {duration((watched['end'] - watched['start']).sum())} of watching, which is "
        f"{observed['arrival_rate']:.2f} per minute. It covers "
        f"{counted(len(watched), 'observation period')}: {listed(study.periods_in_words(), 5)}. "
    )
    if not np.isnan(observed["mean_service"]):
        text += f"The mean service time is {duration(observed['mean_service'])}. "
    if study.why_no_plan:
        return text
    rate = f"a rate between {rates.min():.2f} and {rates.max():.2f} per minute"
    text += (
        f"The model has one queue, served first come first served, Poisson arrivals at "
        f"{rate if rates.nunique() > 1 else 'a constant rate'}, and service times resampled from "
        f"a sample of {len(study.service_times):,}"
        + f", each followed by a changeover of {duration(study.changeover)}"
        * bool(study.changeover)
        + ". The intervals include the uncertainty of the arrival rates and service times, by a "
        "bootstrap."
    )
    if not study.doubts:
        text += (
            " The model passed its tests: the replay of the log, the arrivals, the service times "
            "and the mean waiting time."
        )
    return text


def _picture(study: Study, plan: Plan | None) -> str:
    figure = Figure((11, 2.9), 130, layout="constrained")
    panels = figure.subplots(1, 3 if plan else 2)
    pictures.plot_rates(panels[0], study)
    pictures.plot_replay(panels[1], study)
    alt = "The arrival rate through the day, and the waiting times of the log and of its replay."
    if plan:
        pictures.plot_staff(panels[2], plan.staff)
        panels[2].set_title("The plan")
        alt += " A third panel shows the servers of the plan."
    add_legend(figure, "outside lower center")
    return f'<img alt="{alt}" src="data:image/png;base64,{base64.b64encode(png(figure)).decode()}">'
