-- A participant's rows as the market's own schedules, in which a withdrawal is negative.
-- A generator with no signal is taken to have been sent its output, which caps nothing.
SELECT market, interval_start, interval_end, to_json([party, kind, place, name])::VARCHAR AS resource, kind, party,
    if(role = 'supplier', 'generator', 'zone') AS location_kind, place AS location,
    if(role = 'supplier', mw, -mw) AS mw, coalesce(signal_mw, mw) AS signal_mw, upper_mw
FROM positions
WHERE kind NOT IN ('transmission', 'bilateral_sale', 'bilateral_purchase');
