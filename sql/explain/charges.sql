-- An hour's loss charges and payments, each with what it adds to the residual (17.2.1.2).
SELECT charge_type, party, location_kind, location, mwh, amount,
    if(ends_with(charge_type, '_payment'), -amount, amount)
FROM loss_settlements
WHERE market = $market AND epoch_us(interval_start) <= $at_us AND epoch_us(interval_end) > $at_us
ORDER BY charge_type, party, location_kind, location;
