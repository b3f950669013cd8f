from dataclasses import replace

import numpy as np
import pytest

from vispsy.replication.claims import dn_masking, dn_wc_convergence, dn_wc_kernel
from vispsy.replication.study import replicate
from vispsy.report.replication import write_claims


def verdicts(findings):
    return {(each.claim.partition("/")[2], each.model): each.holds for each in findings}


def run(name, study, folder):
    outcomes = replicate({name: study}, jobs=1)
    write_claims(folder, outcomes)
    return outcomes[name]


def test_convergence_holds_where_alpha_dominates_and_fails_where_it_does_not(tmp_path, monkeypatch):
    monkeypatch.setattr(dn_wc_convergence, "_PATCHES", {3e-4: 1, 1.0: 1})
    assert len(set(dn_wc_convergence.CONFIGURATIONS)) == 12
    study = replace(
        dn_wc_convergence.dn_wc_convergence(), cases=dn_wc_convergence.CONFIGURATIONS[2:3]
    )
    outcome = run("dn-wc-convergence", study, tmp_path)
    holds = verdicts(outcome.findings)
    assert all(value for (_, model), value in holds.items() if model == "wc-wavelet")
    assert not holds["reference-width", "wc-wavelet (kappa=1)"]
    # The default κ is chosen to settle as the paper's model does, in 400 to 500 steps.
    (evidence,) = outcome.evidence["wc-wavelet"].values()
    assert 400 <= dn_wc_convergence.STRIDE * np.argmax(evidence.course < 0.6) <= 500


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
