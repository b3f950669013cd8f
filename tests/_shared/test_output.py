import sys

import pytest

from tests.skips import IMPOSSIBLE
from vispsy import InputError
from vispsy._shared.output import output_folder


def write(out, text, settings, **options):
    with output_folder(out, ["a.txt"], settings, **options) as folder:
        (folder / "a.txt").write_text(text)


def test_only_untouched_results_of_the_same_settings_are_replaced(tmp_path):
    write(tmp_path, "first", {"seed": 0})
    write(tmp_path, "second", {"seed": 0})
    with pytest.raises(InputError, match="other settings"):
        write(tmp_path, "third", {"seed": 1})
    assert (tmp_path / "a.txt").read_text() == "second"

    (tmp_path / "a.txt").write_text("edited by hand")
    with pytest.raises(InputError, match="not as vispsy wrote it"):
        write(tmp_path, "third", {"seed": 0})
    write(tmp_path, "third", {"seed": 1}, overwrite=True)
    assert (tmp_path / "a.txt").read_text() == "third"


def test_failed_work_leaves_earlier_results_whole(tmp_path):
    write(tmp_path, "first", {})
    with pytest.raises(TypeError):
        write(tmp_path, None, {})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.txt", "results.json"]
    assert (tmp_path / "a.txt").read_text() == "first"


@pytest.mark.skipif(sys.platform != "win32", reason=f"{IMPOSSIBLE}: only Windows holds open files")
def test_a_file_that_is_open_elsewhere_is_named_and_nothing_is_replaced(tmp_path):
    write(tmp_path, "first", {})
    with (tmp_path / "results.json").open("rb"), pytest.raises(InputError, match="Close the"):
        write(tmp_path, "second", {})
    assert (tmp_path / "a.txt").read_text() == "first"
