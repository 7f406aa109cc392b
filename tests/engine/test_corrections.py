"""A change under posted prices waits for someone to accept it, drop it or take it back."""

import pytest
from changing_day import DAY

import lbmp
from lbmp.store.corrections import pending_corrections
from lbmp.store.posting import RestatementError


def test_a_corrected_load_is_pending_until_it_is_put_back_or_accepted(live):
    live.load(80, 80, 90)
    assert "has changed" not in live.run(15) and not live.pending()
    live.load(80, 250, 90)
    assert "load_actual.csv has changed under prices that are kept as posted. --reason" in live.run(15)
    first_seen = pending_corrections(live.store, DAY)
    live.load(80, 250, 90, 90)
    live.run(20)
    assert pending_corrections(live.store, DAY) == first_seen and live.pending() == ["load_actual.csv"]
    live.load(80, 80, 90, 90)
    live.run(20)
    assert not live.pending()
    live.load(80, 80, 90, 250)
    live.run(20)
    assert live.pending() and live.prices() == [20, 20, 20, 20]
    live.run(20, reason="meter mended")
    assert not live.pending() and live.prices() == [20, 20, 20, 50]


def test_a_dropped_change_is_on_record_and_only_a_different_one_is_pending_anew(live):
    live.offer(30)
    live.load(80, 80, 80)
    said = live.run(15)
    assert "would reprice the whole day" in said and f"lbmp drop-correction {DAY}" in said
    [dropped] = lbmp.drop_correction(DAY, reason="new offer from 00:10", store=live.store)
    assert (dropped.source, dropped.is_untimed) == ("offers.csv", True)
    assert live.rows("SELECT DISTINCT source, state, reason FROM corrections") == [
        ("offers.csv", "dropped", "new offer from 00:10")
    ]
    for price, pending in ((30, []), (35, ["offers.csv"]), (30, [])):
        live.offer(price)
        live.run(15)
        assert live.pending() == pending
    assert live.prices() == [20, 20, 30]
    with pytest.raises(lbmp.InputError, match="no pending correction"):
        lbmp.drop_correction(DAY, reason="again", store=live.store)


def test_putting_an_offer_back_leaves_pending_the_intervals_that_ran_on_the_edit(live):
    live.offer(30)
    live.load(80, 80, 80)
    live.run(15)
    live.offer(20)
    live.run(15)
    assert live.pending() == ["offers.csv"]


def test_a_drop_abandons_a_restatement_that_was_refused(live):
    live.load(80, 250)
    live.run(10)
    with pytest.raises(RestatementError):
        live.run(10, force=("rt_0000",))
    assert lbmp.status(DAY, store=live.store)[0].real_time == "failed"
    lbmp.drop_correction(DAY, reason="too late", store=live.store)
    assert lbmp.status(DAY, store=live.store)[0].real_time == "partial"


def test_a_setting_is_a_correction_only_if_it_can_move_a_price(live):
    toml = live.case / "case.toml"
    for line, pending in (("overgeneration_share = 0.1\n", []), ("energy_shortage_cost = 900\n", ["case.toml"])):
        toml.write_text(toml.read_text() + line)
        live.run(10)
        assert live.pending() == pending
