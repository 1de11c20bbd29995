"""Every public callable says what it takes and gives, and its examples run."""

import doctest
import inspect
import re
import shutil

import matplotlib.pyplot as plt
import pytest

import necfold as nf
from tests.helpers import ROOT

PUBLIC = {
    f"{module.__name__}.{name}": thing
    for module in (nf, nf.theory, nf.plot)
    for name in module.__all__
    if callable(thing := getattr(module, name))
}
METHODS = {
    f"{name}.{method}": function
    for name, thing in PUBLIC.items()
    if inspect.isclass(thing)
    for method, function in inspect.getmembers(thing, inspect.isfunction)
    if not method.startswith("_")
}
CALLABLES = PUBLIC | METHODS
WITH_EXAMPLES = {
    name: thing
    for name, thing in (CALLABLES | {"necfold": nf, "necfold.theory": nf.theory}).items()
    if ">>>" in (thing.__doc__ or "")
}
MOST_USED = """FoldedDipole Element Yagi Study Ground Feed Goal solve sweep run load save init tune
    optimize tolerance cut_list check deck pattern import_yagi report read_table write_table"""


@pytest.mark.parametrize("name", sorted(CALLABLES.keys() - {"necfold.NecfoldError"}))
def test_it_lists_its_arguments_and_its_result(name):
    text = inspect.getdoc(thing := CALLABLES[name])
    entries = re.findall(r"(?m)^(\*{0,2}\w[\w, ]*?)(?: : .+)?\n {4}\S", text)
    listed = {each.strip(" *") for entry in entries for each in entry.split(",")}
    arguments = inspect.signature(thing).parameters
    assert {each for each in arguments if each != "self" and each[0] != "_"} <= listed
    if inspect.isfunction(thing) and inspect.signature(thing).return_annotation is not None:
        assert re.search(r"(?m)^(Returns|Yields)\n-+$", text)


def test_no_function_hides_its_settings():
    for name, thing in PUBLIC.items():
        if inspect.isfunction(thing):
            assert "settings" not in inspect.signature(thing).parameters, name
    assert {"model", "ground", "hairpin"} < set(inspect.signature(nf.solve).parameters)


def test_the_most_used_have_examples():
    assert {f"necfold.{name}" for name in MOST_USED.split()} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_its_examples_print_what_they_show(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "decks", tmp_path / "decks")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(
        inspect.getdoc(WITH_EXAMPLES[name]), {}, name, None, 0
    )
    result = doctest.DocTestRunner().run(test)
    plt.close("all")
    assert result.attempted
    assert not result.failed
