"""`vispsy inspect`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    path: Annotated[Path, typer.Argument(help="A table, a folder of tables, or an image.")],
    sheet: Annotated[
        str | None, typer.Option(help="A workbook's sheet, or a MATLAB or JSON variable.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The recipe to write, or its folder. By default, NAME.toml.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a recipe of that name.")
    ] = False,
) -> None:
    """Show what is read from a file or a folder, and write a starter recipe."""
    from vispsy.api.inspect import RecipeExistsError, inspect

    result = inspect(path, sheet=sheet)
    print(result)
    if result.recipe is None:
        return
    try:
        file = result.save(out or ".", overwrite=overwrite)
    except RecipeExistsError as error:
        if out:
            raise
        print(f"No recipe was written: {error}")
    else:
        print(f"Wrote {file}. Check its guesses, then: vispsy score {file}")
