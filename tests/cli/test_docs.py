"""The examples in the manual, the notebooks and the shipped decks."""

import doctest
import re
import shutil
from pathlib import Path

import nbclient
import nbformat
import pytest
import tomlkit

import necfold as nf
from necfold.study.file import parse_study
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_print_what_it_shows(page, necfold):
    shutil.copytree(ROOT / "decks", "decks")
    text, names = page.read_text("utf-8"), {}
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        if changed := re.match(r"# In (\S+\.toml)\n", block):
            document = tomlkit.parse(Path(changed[1]).read_text("utf-8"))
            document.update(tomlkit.parse(block))
            Path(changed[1]).write_text(tomlkit.dumps(document), "utf-8")
        elif language == "toml":
            parse_study(block)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
        elif language == "nec":
            Path(re.match(r"CM (\S+\.nec)", block)[1]).write_text(block)
        elif language == "console":
            for command, shown in re.findall(r"(?m)^\$ necfold (.*)\n((?:[^$\n].*\n|\n)*)", block):
                ran = necfold(command)
                assert ran.status == 0, ran.err
                assert ran.out.startswith(shown.removesuffix("...\n")), ran.out
    for link in re.findall(r"\]\(([^)#:]+)(?:#[\w-]+)?\)", text):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize("module", [nf, nf.theory])
def test_docstring_examples(module):
    result = doctest.testmod(module)
    assert result.attempted
    assert not result.failed


def test_every_public_name_exists_and_is_in_the_manual():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    for module in (nf, nf.theory, nf.plot):
        for name in module.__all__:
            assert getattr(module, name)
            assert re.search(rf"[`.]{name}\b", text), name


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_runs_and_prints_what_it_has_saved(path, monkeypatch):
    def printed(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert outputs
        return "".join(each.text for each in outputs if each.get("name") == "stdout")

    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(path, as_version=4)
    saved = printed(notebook)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    assert printed(notebook) == saved


@pytest.mark.parametrize("deck", sorted((ROOT / "decks").glob("*.nec")), ids=lambda p: p.stem)
def test_a_shipped_deck_is_its_studys(deck):
    study = deck.with_name(deck.stem.removesuffix("_wire") + ".toml")
    model = "wire" if deck.stem.endswith("_wire") else None
    assert deck.read_text() == str(nf.deck(study, model=model))


def test_every_shipped_study_has_a_deck_and_runs_without_warnings():
    studies = sorted((ROOT / "decks").glob("*.toml"))
    assert all(each.with_suffix(".nec").exists() for each in studies)
    table = nf.run(studies)
    assert (table.status == "ok").all()
    assert (table.warnings == "").all()
