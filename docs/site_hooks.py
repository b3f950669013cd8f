"""MkDocs hooks: the README becomes the home page, and the reference is written from the code."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from reference_pages import PAGES

README = Path(__file__).parents[1] / "README.md"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path, write in PAGES.items():
        files.append(File.generated(config, path, content=write()))
    return files


def on_page_markdown(markdown: str, page: Page, files: Files, **_: object) -> str:
    if page.file.src_uri == "index.md":
        return re.sub(r"\[([^\]]*)\]\((\S+?)\)", _mended, README.read_text(encoding="utf-8"))
    if page.file.src_uri == "reference.md":
        # These links are added here because they would be broken on GitHub.
        titles = {path: files.src_uris[path].content_string.split("\n")[0] for path in PAGES}
        links = "".join(f"- [{title.lstrip('# ')}]({path})\n" for path, title in titles.items())
        return f"{markdown}\n## The reference's pages\n\n{links}"
    return markdown


def _mended(link: re.Match[str]) -> str:
    """A README link, as seen from docs/. The repository's other files are not on the site."""
    text, target = link.groups()
    if not target.startswith("docs/") and (README.parent / target).exists():
        return text
    return f"[{text}]({target.removeprefix('docs/')})"
