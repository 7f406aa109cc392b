-- The energy behind each of the eight payments and charges (17.2.2.3, 17.2.2.4), in watts x microseconds, in each span.
-- Each has the tariff's sign: a payment is on energy injected, a charge on energy withdrawn.
-- No schedule or meter needs to align with the spans, and nothing is read of any other party or of the solves.
WITH numbered AS MATERIALIZED (
    SELECT row_number() OVER (ORDER BY market, interval_start, hour_start) AS span, market, microseconds,
        interval_start AS priced_from, hour_start, hour_end,
        greatest(interval_start, hour_start) AS opens, least(interval_end, hour_end) AS closes
    FROM spans
),
periods AS (
    SELECT market, interval_start, interval_end FROM final_schedules
    UNION SELECT market, interval_start, interval_end FROM bilateral_schedules
    UNION SELECT 'RT', interval_start, interval_end FROM meters
),
-- A day-ahead period falls in the spans of both markets: real time settles the difference from it.
shares AS MATERIALIZED (
    SELECT periods.market, interval_start, interval_end, span, periods.market <> numbered.market AS is_earlier,
        epoch_us(least(interval_end, closes)) - epoch_us(greatest(interval_start, opens)) AS shared
    FROM periods JOIN numbered ON interval_start < closes AND interval_end > opens
    WHERE periods.market = 'DA' OR numbered.market = 'RT'
),
positions AS MATERIALIZED (
    SELECT market, interval_start, interval_end, party, location_kind, location, signal_mw, upper_mw,
        CASE
            WHEN location_kind = 'generator' OR kind IN ('virtual_supply', 'import') THEN 'supplier'
            WHEN kind IN ('load', 'virtual_load', 'export') THEN 'lse'
            WHEN kind = 'wheel' THEN 'transmission'
        END AS role,
        CASE WHEN location_kind = 'generator' THEN resource WHEN kind = 'load' THEN party END AS meter,
        if(role = 'supplier', watts(mw), -watts(mw)) AS power
    FROM final_schedules
),
metered AS MATERIALIZED (
    SELECT span, meter, zone, sum(watts(mw) * shared) AS energy, sum(shared) AS metered_time
    FROM meters JOIN (FROM shares WHERE market = 'RT') USING (interval_start, interval_end)
    GROUP BY ALL
),
-- What each meter replaces, and the most that may be paid for: the signal plus Compensable Overgeneration.
-- A resource with no meter needs the cap only if its base point ever passes its signal.
expected AS (
    SELECT span, meter, if(role = 'lse', location, '') AS zone, sum(power * shared) AS scheduled,
        sum((watts(signal_mw) + watts($overgeneration_share * coalesce(upper_mw, 0))) * shared) AS payable
    FROM positions JOIN shares USING (market, interval_start, interval_end)
    WHERE market = 'RT' AND meter IN (
        SELECT meter FROM meters
        UNION SELECT meter FROM positions WHERE location_kind = 'generator' AND power > watts(signal_mw)
    )
    GROUP BY ALL
),
accounts AS (
    SELECT meter, '' AS zone, party, role, location_kind, location FROM positions WHERE location_kind = 'generator'
    UNION SELECT meter, zone, meter, 'lse', 'zone', zone FROM meters WHERE zone <> ''
),
-- The schedule stands for whatever part of a span has no reading.
actual AS (
    SELECT span, meter, zone, payable, coalesce(scheduled, 0) AS planned,
        coalesce(energy, 0) + planned - planned * coalesce(metered_time, 0) // microseconds AS delivered
    FROM metered FULL JOIN expected USING (span, meter, zone) JOIN numbered USING (span)
    WHERE metered_time IS NOT NULL OR zone = ''
),
-- The cap stops at zero, so that it never limits a withdrawal or turns an injection into one.
corrections AS (
    SELECT span, party, role, location_kind, location,
        if(role = 'lse' OR payable IS NULL, delivered, least(delivered, greatest(payable, 0))) - planned AS energy
    FROM actual LEFT JOIN accounts USING (meter, zone)
),
bilaterals AS MATERIALIZED (
    SELECT *, watts(mw) * shared AS energy
    FROM bilateral_schedules JOIN shares USING (market, interval_start, interval_end)
),
-- Transmission is charged on delivery less receipt, as a line at each end.
entries AS (
    SELECT span, party, role, location_kind, location, is_earlier, power * shared AS energy, 0 AS contracted
    FROM positions JOIN shares USING (market, interval_start, interval_end)
    UNION ALL SELECT span, party, role, location_kind, location, false, energy, 0 FROM corrections
    UNION ALL SELECT span, supplier, 'supplier', source_kind, source, is_earlier, 0, energy FROM bilaterals
    UNION ALL SELECT span, buyer, 'lse', sink_kind, sink, is_earlier, 0, energy FROM bilaterals
    UNION ALL SELECT span, party, 'transmission', source_kind, source, is_earlier, -energy, 0 FROM bilaterals
    UNION ALL SELECT span, party, 'transmission', sink_kind, sink, is_earlier, energy, 0 FROM bilaterals
),
netted AS (
    SELECT span, party, role, location_kind, location,
        sum(if(is_earlier, 0, energy - contracted)) AS beyond_bilaterals,
        sum(if(is_earlier, energy - contracted, 0)) AS day_ahead_position,
        bool_or(NOT is_earlier AND contracted > 0) AS has_bilateral
    FROM entries
    GROUP BY ALL
),
-- A shortfall deviates from the bilateral. So does an excess, for a party that is not in the LBMP market there.
divided AS MATERIALIZED (
    SELECT *, if(role = 'supplier', '_payment', '_charge') AS suffix,
        market = 'RT' AND has_bilateral AND (beyond_bilaterals < 0 OR day_ahead_position = 0) AS deviates
    FROM netted JOIN numbered USING (span)
)
SELECT market, party, lower(market) || '_' || role || suffix AS charge_type, location_kind, location,
    priced_from AS interval_start, hour_start, hour_end,
    (if(deviates, 0, beyond_bilaterals) - day_ahead_position)::DECIMAL(38, 0) AS energy
FROM divided
UNION ALL
SELECT market, party, 'rt_bilateral_' || role || suffix, location_kind, location, priced_from, hour_start, hour_end,
    beyond_bilaterals::DECIMAL(38, 0)
FROM divided
WHERE deviates;
