-- Payments and charges for marginal losses (17.2.2.3, 17.2.2.4), from posted components.
-- Multiplied in each interval, then summed to the hour (17.2.2.1.2) and rounded once.
-- Energy at a location without a price leaves a null amount, which the contract refuses.
SELECT market, party, charge_type, location_kind, location, hour_start AS interval_start, hour_end AS interval_end,
    megawatt_hours(sum(quantities.energy::HUGEINT)) AS mwh,
    CASE
        WHEN bool_and(losses IS NOT NULL OR quantities.energy = 0)
            THEN money(coalesce(sum(quantities.energy::HUGEINT * cents(losses)), 0))
    END AS amount
FROM quantities LEFT JOIN prices USING (market, location_kind, location, interval_start)
GROUP BY market, party, charge_type, location_kind, location, hour_start, hour_end
ORDER BY market, hour_start, charge_type, party, location_kind, location;
