from dataclasses import replace

import numpy as np
import pytest

from vispsy.replication.claims import dn_masking, dn_wc_convergence, dn_wc_dynamics, dn_wc_kernel
from vispsy.replication.study import CLAIMS, replicate
from vispsy.report.replication import claim_blocks, write_claims


def verdicts(findings):
    return {(each.claim.partition("/")[2], each.model): each.holds for each in findings}


def run(name, study, folder):
    outcomes = replicate({name: study}, jobs=1)
    write_claims(folder, outcomes)
    return outcomes[name]


def test_convergence_is_judged_where_the_wiring_matters(tmp_path, monkeypatch):
    monkeypatch.setattr(dn_wc_convergence, "_PATCHES", 2)
    assert len(set(dn_wc_convergence.CONFIGURATIONS)) == 12
    study = replace(
        dn_wc_convergence.dn_wc_convergence(), cases=dn_wc_convergence.CONFIGURATIONS[2:3]
    )
    outcome = run("dn-wc-convergence", study, tmp_path)
    assert {each.model for each in outcome.findings if each.published} == {
        dn_wc_convergence.AUTHORS
    }
    (authors,), (default,) = (each.values() for each in outcome.evidence.values())
    assert authors.dominance < 20 < 100 < default.dominance
    assert default.convergence < 1e-4 < authors.convergence < 3
    # The default κ is chosen to settle as the paper's model does, in 400 to 500 steps.
    assert 400 <= dn_wc_convergence.STRIDE * np.argmax(default.course < 0.6) <= 500


@pytest.mark.parametrize(
    ("name", "holding"),
    [
        ("dn-layers", ["layer-4"]),
        ("dn-wc-dynamics", ["attenuation", "portraits", "spectrum"]),
        ("dn-wc-pools", ["low-pass", "tuning", "tuned-kernel", "derived-kernel", "masking-term"]),
    ],
)
def test_each_small_check_gives_its_findings_and_a_figure(name, holding, monkeypatch):
    monkeypatch.setattr(dn_wc_dynamics, "_SPECTRUM_SIDE", 6)
    study = CLAIMS[name]()
    outcome = replicate({name: study}, jobs=1)[name]
    assert set(holding) <= {
        claim for (claim, _), holds in verdicts(outcome.findings).items() if holds
    }
    table, *pictures = claim_blocks(name, outcome)
    assert len(table.rows) == len(outcome.findings)
    assert len(pictures) == len(study.cases)


def test_the_derived_weights_are_high_pass(tmp_path):
    holds = verdicts(run("dn-wc-kernel", dn_wc_kernel.dn_wc_kernel(), tmp_path).findings)
    assert holds["high-pass-left", "dn-wc"]
    assert holds["high-pass-right", "dn-wc"]


def test_stretch_is_the_ratio_of_widths():
    y, x = np.mgrid[-6:7, -6:7]
    assert dn_wc_kernel.stretch(np.exp(-((x / 2) ** 2) - (y / 1.6) ** 2)) == pytest.approx(
        1.25, 1e-3
    )


def test_dn_masks_selectively(tmp_path):
    study = dn_masking.dn_masking()
    outcome = run("dn-masking", replace(study, models={"dn": study.models["dn"]}), tmp_path)
    holds = verdicts(outcome.findings)
    claims = ("frequency-selectivity", "saturation", "cross-masking-low", "cross-masking-high")
    assert all(holds[claim, "dn"] for claim in claims)


def test_a_linear_sensor_fails_the_masking_claims():
    line = np.broadcast_to(dn_masking.TEST_CONTRASTS, (4, 4, 6))
    findings = dn_masking.dn_masking().judge("linear", None, {"low": line, "high": line})
    assert [claim for (claim, _), holds in verdicts(findings).items() if holds] == ["rising"]


def test_a_noisy_test_is_masked_most_by_noise_like_itself(monkeypatch):
    monkeypatch.setattr(dn_masking, "_NOISE_SEEDS", [0])
    study = dn_masking.dn_masking_noisy()
    curves = study.measure(study.models["dn"], "high")
    masked = curves[:, -1].sum(axis=1)
    assert dn_masking.MASKERS[masked.argmin()] == dn_masking.TESTS["high"]
    assert masked.min() < curves[0, 0].sum()
