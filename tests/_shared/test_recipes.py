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


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (r'path = "D:\lab\a.csv"', "single quotes, or forward slashes"),
        (r'runs = ["a", "runs\new"]', "single quotes, or forward slashes"),
        ("name = ‘mine’", "straight quotes, not curly"),
        ("name = mine", "straight quotes round it"),
        ("log = True", "small letters"),
        ("size = 0,5", "with a point"),
        ("size: 5", "Write ="),
        ('name = "mine', "not closed"),
        ("trials = 4", "twice"),
    ],
)
def test_a_line_that_is_not_toml_is_shown_with_its_remedy(tmp_path, line, remedy):
    path = tmp_path / "mine.toml"
    path.write_text(f"trials = 3\n{line}\n# The end\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 2.*{remedy}") as caught:
        read_recipe(path, Sample)
    assert line in str(caught.value)


def test_a_wrong_key_names_its_line(tmp_path):
    class Study(Recipe):
        part: list[Sample]

    path = tmp_path / "mine.toml"
    path.write_text(
        '[[part]]\ndescription = """\n[[part]]\n"""\ntrials = 1\n[[part]]\ntrails = 2\n'
    )
    with pytest.raises(InputError, match=r"Did you mean 'trials'\? See line 7"):
        read_recipe(path, Study)
