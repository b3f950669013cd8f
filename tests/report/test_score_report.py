import re

import numpy as np
import pytest

from tests.scoring.studies import matches, noisy, scored
from vispsy.report import score_report
from vispsy.report.page import Picture

TRUTH = np.array([3.0, 9, 5, 12, 7, 15])
MODELS = {"poor": TRUTH[::-1], "good": TRUTH + np.resize([1, -1], 6)}


@pytest.fixture
def sections(monkeypatch, tmp_path):
    """The page's sections for some benchmarks, before their figures are rendered."""

    def of(*names):
        found = []
        monkeypatch.setattr(score_report, "write_page", lambda *page: found.extend(page[-1]))
        data = [matches(noisy(TRUTH, 4, 0.3), name=name, link="none") for name in names]
        scored(data, MODELS).save(tmp_path / "out")
        return found

    return of


def kinds(section):
    return [k.name if isinstance(k, Picture) else type(k).__name__ for k in section.blocks]


def test_the_page_opens_with_the_verdict_a_stimulus_and_the_ranking(sections):
    first, last = sections("one")
    assert kinds(first)[:5] == ["Paragraph", "one-best", "one-ranking", "Paragraph", "Table"]
    verdict, opening, ranking, *_ = first.blocks
    assert verdict.prominent
    assert "good ranks first, and it beats the null" in verdict.text
    assert opening.figure.axes[0].images
    assert [k.get_text() for k in ranking.figure.axes[0].get_yticklabels()] == ["good", "poor"]
    assert re.search("worst|furthest", kinds(first)[5])
    assert last.title == "Models"


def test_several_benchmarks_open_with_their_one_ranking(sections):
    first, *rest = sections("one", "two")
    assert kinds(first)[:5] == ["Paragraph", "one-best", "ranking", "Table", "models-by-benchmarks"]
    assert "Over 2 benchmarks from 2 studies, good ranks first" in first.blocks[0].text
    assert [each.title for each in rest] == ["one (simulated)", "two (simulated)", "Models"]
