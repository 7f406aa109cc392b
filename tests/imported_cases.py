"""Running an imported case through the day-ahead stages, and damaging a source file."""

import random
import re
from datetime import date

from markets import Market

import lbmp
from lbmp.cases.snapshot import take_snapshot
from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.stage import Context

DAY = date(2020, 1, 1)


def pass_1a(case):
    snapshot = take_snapshot(case, DAY, market="DA")
    context = Context(DAY, snapshot.settings)
    stage = day_ahead_stages(context, snapshot.tables)[0]
    return Market(context, snapshot.tables, {stage.name: stage.compute(context, stage.select(snapshot.tables), {})})


def mutated(text, seed, words):
    """The text with a number or a stretch replaced, a stretch doubled, or its end cut off."""
    rng = random.Random(seed)
    start = rng.randrange(len(text))
    end = start + rng.randrange(12)
    if seed % 4 < 2:
        start, end = rng.choice(list(re.finditer(r"-?\d[\d.]*", text))).span()
    elif seed % 8 == 3:
        return rng.choice([text[:start], text[:end] + text[start:]])
    return text[:start] + rng.choice(words) + text[end:]


def survives_mutation(convert, source, text, words, seeds):
    """Each mutant is refused by name, or becomes a valid case. Both must happen."""
    refused = 0
    for seed in seeds:
        source.write_text(mutated(text, seed, words), "utf-8")
        try:
            convert(source, source.parent / "case")
        except lbmp.InputError as error:
            assert all(source.name in problem for problem in error.problems), seed
            refused += 1
        else:
            lbmp.check(source.parent / "case")
    assert 0 < refused < len(seeds)
