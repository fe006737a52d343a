"""What works on Linux but not on Windows or macOS, as far as reading the source can show it."""

import ast
import re
from collections import Counter

from tests.notebooks.course import PATHS, ROOT, read

ENCODING_AT = {"open": 3, "read_text": 0, "write_text": 1}  # its place among the arguments
POSIX_ONLY = r"fcntl|pwd|resource|termios|os\.(fork|getuid|killpg|setsid)|signal\.SIG(ALRM|KILL)"


def faults(source):
    """Yield each call that leaves the encoding to the system, and each name that Windows lacks."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and "encoding" not in [word.arg for word in node.keywords]:
            name = ast.unparse(node.func).rpartition(".")[2]
            words = [ast.unparse(argument) for argument in [*node.args, *node.keywords]]
            binary = any(re.fullmatch(r"(mode=)?'[rwax+]*b\+?'", word) for word in words)
            is_text = len(node.args) <= ENCODING_AT.get(name, -1) and not binary
            if "text=True" in words or (is_text and ast.unparse(node.func) != "Image.open"):
                yield ast.unparse(node)
        if isinstance(node, ast.alias | ast.Attribute):
            yield from (text for text in [ast.unparse(node)] if re.fullmatch(POSIX_ONLY, text))


def test_the_search_finds_what_it_should():
    wrong = ["open(p)", "p.write_text(t)", "run(c, text=True)", "import resource", "os.killpg"]
    right = ["p.open('r+b')", "p.read_text('utf-8')", "open(p, encoding='ascii')", "os.kill"]
    assert [source for source in wrong + right if any(faults(source))] == wrong


def test_the_course_names_its_encodings_and_needs_no_posix():
    paths = [ROOT / "start.py", *ROOT.glob("qlib/**/*.py"), *ROOT.glob("data/*.py")]
    found = [(path.name, fault) for path in paths for fault in faults(path.read_bytes())]
    for path in PATHS:
        cells = [cell.source for cell in read(path).cells if cell.cell_type == "code"]
        found += [(path.name, fault) for source in cells for fault in faults(source)]
    assert found == []


def test_every_file_name_is_allowed_on_every_system():
    folders = ("qlib", "notebooks", "data", "docs", "tests")
    names = [p.relative_to(ROOT).as_posix() for f in folders for p in (ROOT / f).rglob("[!.]*")]
    refused = r'(?i)[<>:"|?*\\]|[ .]$|/(con|prn|aux|nul|com\d|lpt\d)(\.|$)'
    assert [name for name in names if re.search(refused, name) or len(name) > 150] == []
    assert [name for name, count in Counter(map(str.lower, names)).items() if count > 1] == []
