-- One party's lines. `due` is what the party pays the ISO; a negative one is paid to the party.
SELECT day, market, party, charge_type, location_kind, location, interval_start, interval_end, mwh, amount,
    if(ends_with(charge_type, '_payment'), -amount, amount) AS due
FROM loss_settlements
WHERE party = $party AND day BETWEEN $first AND $last
ORDER BY day, market, interval_start, charge_type, location_kind, location;
