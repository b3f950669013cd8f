"""Follow a page's examples in the current folder, as a reader would: `python follow_page.py PAGE`.

Every fenced block must be one of these:

- A file, if the text before it ends "as `NAME`:". It is saved.
- `sh`: a `vispsy` or `python` command on each line. No shell is used.
- `python`: it runs in the page's one namespace.
- `text`: all that the last block printed. Spacing is free, and `...` stands for any words.
- After `<!-- from FILE -->`: that file's text, compared in the same way.
- After `<!-- not run: installs -->` or `<!-- not run: needs hardware -->`: only the options of its
  `vispsy` commands are checked.

`<!-- from FILE -->` before a picture names the file that the picture was made from.
"""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import typer

from vispsy import cli

BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
PICTURE = re.compile(r"<!-- from (\S+) -->\s+!\[[^\]]*\]\((\S+)\)")


class PageError(Exception):
    """The page says something that vispsy does not do."""


def follow(page: str) -> None:
    printed, namespace = "", {"__name__": "__main__"}
    for block in BLOCK.finditer(page):
        indent, language, body = block.groups()
        body = re.sub(f"(?m)^{indent}", "", body)
        before = page[: block.start()].rstrip()
        if re.search(r"<!-- not run: (installs|needs hardware) -->\Z", before):
            _check_options(body)
        elif quoted := re.search(r"<!-- from (\S+) -->\Z", before):
            _compare(body, Path(quoted[1]).read_text(encoding="utf-8"))
        elif saved := re.search(r"\bas\s`(\S+\.\w+)`:\Z", before):
            Path(saved[1]).write_text(body, encoding="utf-8")
        elif language == "text":
            _compare(body, printed)
        else:
            printed = _run(language, body, namespace)
    for source, _ in PICTURE.findall(page):
        if not Path(source).is_file():
            raise PageError(f"The page shows {source}, which its examples do not write.")


def _run(language: str, body: str, namespace: dict[str, Any]) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        if language == "python":
            exec(body, namespace)
        elif language == "sh":
            for words in _commands(body):
                if status := _status(*words):
                    raise PageError(f"`{shlex.join(words)}` ended with status {status}.")
        else:
            raise PageError(f"This block is neither saved, run nor compared:\n{body}")
    return printed.getvalue()


def _commands(body: str) -> list[list[str]]:
    return list(filter(None, (shlex.split(line, comments=True) for line in body.splitlines())))


def _status(program: str, *arguments: str) -> object:
    if program == "python":
        done = subprocess.run([sys.executable, *arguments], stdout=subprocess.PIPE, text=True)
        print(done.stdout, end="")
        return done.returncode
    if program != "vispsy":
        raise PageError(f"Only vispsy and python are on every reader's machine, not {program}.")
    try:
        cli.main(arguments)  # In this process, so that the imports are paid for once a page.
    except SystemExit as stopped:
        return stopped.code


def _check_options(body: str) -> None:
    commands = typer.main.get_command(cli.app).commands
    for program, *arguments in _commands(body):
        if program == "vispsy" and arguments[0] not in ("--help", "--version"):
            try:
                commands[arguments[0]].make_context(arguments[0], arguments[1:])
            except (KeyError, typer.TyperException) as error:
                raise PageError(f"`vispsy {shlex.join(arguments)}` is refused: {error}") from None


def _compare(quoted: str, actual: str) -> None:
    pattern = re.escape(_words(quoted)).replace(re.escape("... "), r"(?:\S+ )*?")
    if not re.fullmatch(pattern, _words(actual.replace(os.sep, "/"))):
        raise PageError(f"The page quotes:\n{quoted}\nBut vispsy gave:\n{actual}")


def _words(text: str) -> str:
    return "".join(f"{word} " for word in text.split())


if __name__ == "__main__":
    follow(Path(sys.argv[1]).read_text(encoding="utf-8"))
