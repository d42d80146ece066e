"""Sphinx's settings for `make docs`.

The pages are plain Markdown with relative links, so that they read well in the repository. The
site keeps that layout, with README.md as its front page and the README's table as its contents.
"""

import re
import shutil

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

from difusa import __version__

project = html_title = "difusa"
release = __version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = [".*", "build", "data"]  # so that they are not even searched
myst_heading_anchors = 3
smartquotes = False  # it would turn an option's two hyphens into a dash
highlight_language = "text"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = html_show_sphinx = html_use_index = False


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Give the front page a section of the sidebar for each row of its table of pages."""
    if page == root_doc:
        table = source[0].partition("\n## Manual\n")[2]
        for part, links in re.findall(r"^\| ([^|]+) \| (\[.*)", table, flags=re.MULTILINE):
            pages = "\n".join(re.findall(r"\]\((\S+)\.md\)", links))
            source[0] += f'\n```{{toctree}}\n:hidden:\n:caption: "{part}"\n\n{pages}\n```\n'


def add_index(app: Sphinx, error: Exception | None) -> None:
    """Make the front page the one that a browser opens first."""
    if not error:
        shutil.copyfile(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    """Register the contents, and the blocks that are shown as they are."""
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
    for language in ("output", "csv"):
        app.add_lexer(language, TextLexer)
