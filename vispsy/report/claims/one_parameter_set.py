"""The table of every model's effect on every illusion."""

from vispsy.replication.study import Replicated
from vispsy.report.claims.illusions import effects_table
from vispsy.report.page import Block, Table


def blocks(outcome: Replicated) -> list[Block]:
    notes = [
        {"Illusion": each.claim.rpartition("/")[2], "Model": each.model, "Note": each.note}
        for each in outcome.findings
        if each.note
    ]
    return [effects_table(outcome.findings), Table(sorted(notes, key=lambda row: row["Illusion"]))]
