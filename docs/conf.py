"""Sphinx settings for the manual: python -m sphinx -W docs build/docs"""

import sys

from pygments.lexers import TextLexer

import necfold

project = "necfold"
release = necfold.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# Headings get the anchors that GitHub gives them, so one link works in both places.
myst_heading_anchors = 3
smartquotes = False  # which would turn the -- of an option into a dash

# The docstrings give each argument's type in words. Annotations would show internal modules.
autodoc_typehints = "none"
default_role = "literal"  # so that `name` in a docstring is code, as in Markdown
autodoc_default_options = {"members": True, "member-order": "bysource"}
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False

# necfold.plot is an attribute of the package, and autodoc needs to import it by that name.
sys.modules["necfold.plot"] = necfold.plot

html_title = f"necfold {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_theme_options = {
    "page_width": "1180px",
    "sidebar_width": "240px",
    "font_family": "system-ui, sans-serif",
    "font_size": "16px",
}


def setup(app):
    """Show NEC decks as plain text, since Pygments has no lexer for them."""
    app.add_lexer("nec", TextLexer)
