"""A site goes only into a folder of its own, and harms no file that someone else put there."""

import pytest

from qlib.tools import files
from qlib.tools.web import publishing
from tests.tools.small_course import contents, save


@pytest.fixture
def publish(tmp_path_factory, tmp_path):
    def publish(pages, folder=tmp_path / "site"):
        built = tmp_path_factory.mktemp("built")
        for name, text in pages.items():
            save(built / name, text)
        publishing.publish(built, folder)
        return folder

    return publish


def texts(folder):
    found = {path.relative_to(folder).as_posix(): text for path, text in contents(folder).items()}
    return {name: text.decode() for name, text in found.items() if name != publishing.RECORD}


def test_a_second_build_replaces_the_first_and_keeps_what_was_added(publish):
    site = publish({"index.html": "one", "old/deep/solution.png": "42", "kept/a.html": "a"})
    save(site / "CNAME", "mine")
    save(site / "kept/notes.txt", "mine")
    publish({"index.html": "two", "new/é.html": "b"})
    assert texts(site) == {
        "index.html": "two",
        "new/é.html": "b",
        "CNAME": "mine",
        "kept/notes.txt": "mine",
    }
    assert not (site / "old").exists()


def test_an_empty_folder_will_do(publish, tmp_path):
    save(tmp_path / ".DS_Store", "")
    assert texts(publish({"a.html": "one"}, tmp_path)) == {"a.html": "one", ".DS_Store": ""}


@pytest.mark.parametrize("name", ["index.html", "thesis.tex", ".git/HEAD", publishing.RECORD])
def test_a_folder_with_other_files_is_refused(publish, tmp_path, name):
    save(tmp_path / "site" / name, "mine")
    before = contents(tmp_path)
    with pytest.raises(ValueError, match="did not write"):
        publish({"index.html": "one"})
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("downloads/01.ipynb", "01.ipynb has been changed"),
        ("new.html", "new.html is not from"),
        ("pictures", "pictures is not from"),
    ],
)
def test_an_edited_file_or_one_in_the_way_stops_the_build(publish, name, message):
    site = publish({"index.html": "one", "downloads/01.ipynb": "blank"})
    save(site / name, "my work")
    before = contents(site)
    with pytest.raises(ValueError, match=message):
        publish({"index.html": "two", "new.html": "new", "pictures/a.png": "a"})
    assert contents(site) == before


def test_other_line_endings_are_no_edit(publish):
    site = publish({"index.html": "one\n"})
    for path, content in contents(site).items():
        path.write_bytes(content.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert texts(publish({"index.html": "two"})) == {"index.html": "two"}


def test_the_list_cannot_name_a_file_outside_the_folder(publish, tmp_path):
    site = publish({"a.html": "same"})
    outside = save(tmp_path / "a.html", "same")
    record = site / publishing.RECORD
    record.write_bytes(record.read_bytes().replace(b" a.html", b" ../a.html"))
    publish({"b.html": "b"})
    assert outside.exists()


def test_a_build_that_was_cut_off_can_be_repeated(publish, monkeypatch):
    publish({"a.html": "one", "b.html": "one", "c.html": "one"})
    pages, write = {"a.html": "two", "b.html": "two", "d.html": "two"}, files.write

    def write_until_b(path, content):
        if path.name == "b.html":
            raise KeyboardInterrupt
        write(path, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(files, "write", write_until_b)
        publish(pages)
    assert texts(publish(pages)) == pages
