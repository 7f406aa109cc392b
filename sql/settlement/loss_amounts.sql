-- Payments and charges for marginal losses (17.2.2.3, 17.2.2.4), from posted components.
-- Each has the tariff's sign: a payment is on energy injected, a charge on energy withdrawn.
WITH positions AS (
    SELECT market, party, location_kind, location, interval_start,
        CASE
            WHEN location_kind = 'generator' OR kind IN ('virtual_supply', 'import') THEN 'supplier_payment'
            WHEN kind IN ('load', 'virtual_load', 'export') THEN 'lse_charge'
            WHEN kind = 'wheel' THEN 'transmission_charge'
        END AS role,
        if(role = 'supplier_payment', watts(mw), -watts(mw)) AS power
    FROM final_schedules
),
-- Real time settles the deviation. Its two sides are separate rows, so a side that is missing counts as zero.
quantities AS (
    SELECT market, party, role, location_kind, location, interval_start, hour_start, hour_end,
        power * microseconds AS quantity
    FROM positions JOIN spans USING (market, interval_start)
    UNION ALL
    SELECT spans.market, party, role, location_kind, location, spans.interval_start, hour_start, hour_end,
        -power * microseconds
    FROM positions JOIN spans ON positions.interval_start = spans.hour_start
    WHERE positions.market = 'DA' AND spans.market = 'RT'
)
-- Multiplied in each interval, then summed to the hour (17.2.2.1.2) and rounded once.
-- Energy at a location without a price leaves a null amount, which the contract refuses.
SELECT market, party, lower(market) || '_' || role AS charge_type, location_kind, location,
    hour_start AS interval_start, hour_end AS interval_end,
    megawatt_hours(sum(quantity)) AS mwh,
    CASE
        WHEN bool_and(losses IS NOT NULL OR quantity = 0) THEN money(coalesce(sum(quantity * cents(losses)), 0))
    END AS amount
FROM quantities LEFT JOIN prices USING (market, location_kind, location, interval_start)
GROUP BY market, party, role, location_kind, location, hour_start, hour_end
ORDER BY market, hour_start, charge_type, party, location_kind, location;
