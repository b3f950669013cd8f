import pytest

from vispsy import InputError
from vispsy._shared.recipes import Recipe, find_recipe, read_recipe


class Sample(Recipe):
    trials: int


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_recipe_reads_as_editors_save_it(tmp_path, encoding, newline):
    path = tmp_path / "mine.toml"
    path.write_bytes(f'description = "1° wide"{newline}trials = 3{newline}'.encode(encoding))
    assert read_recipe(find_recipe("stimuli", str(path)), Sample) == Sample(
        description="1° wide", trials=3
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("trails = 3", "trails: there is no such key"),
        ("", "trials: this key is missing"),
        ("trials = 'many'", "trials: Input should be a valid integer"),
        ("trials = ", "not valid TOML"),
        ("format_version = 2", "Upgrade vispsy"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        read_recipe(path, Sample)
