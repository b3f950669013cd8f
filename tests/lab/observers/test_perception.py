import pytest

import vispsy
from vispsy.lab.observers import perception
from vispsy.lab.run_folder.writer import RunWriter

IN_NOISE = {
    "procedure": "adjustment",
    "judgement": "brightness",
    "instructions": "Match.",
    "targets": ["target", "patch"],
    "repeats": 15,
    "background": 44.0,
    "ppd": 10,
    "stimulus": {"generator": "white-noise", "size": 8.0},
    "comparison": {"generator": "matching-patch"},
    "factors": {"noise_frequency": [0, 1, 2]},
    "variable": {"parameter": "luminance", "low": 20.0, "high": 68.0, "step": 0.05}
    | {"label": "Match", "unit": "cd/m²"},
}


def settings(folder, **options):
    run = vispsy.run(IN_NOISE, observer=1, simulate="inrf", out=folder, **options)
    return run.trials["value"].tolist()


def test_working_ahead_changes_no_trial_even_if_the_run_is_resumed(tmp_path, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(perception, "_FEWEST_TRIALS", 10**6)
        one_by_one = settings(tmp_path / "plain")
    assert len(set(one_by_one)) > 10

    def stop_after_three(store, *trial, save=RunWriter.save):
        if store.saved == 3:
            raise KeyboardInterrupt
        save(store, *trial)

    with monkeypatch.context() as patched:
        patched.setattr(RunWriter, "save", stop_after_three)
        with pytest.raises(KeyboardInterrupt):
            settings(tmp_path / "ahead", jobs=1)
    assert settings(tmp_path / "ahead") == one_by_one
