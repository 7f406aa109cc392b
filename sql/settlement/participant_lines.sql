-- A participant's lines under their locations' names, without the real-time hours that have no meter reading.
SELECT $day::DATE AS day, market, party, charge_type, places.location_kind, places.location,
    interval_start, interval_end, mwh, losses, amount, if(ends_with(charge_type, '_payment'), -amount, amount) AS due
FROM amounts JOIN places ON places.place = amounts.location
WHERE market = 'DA' OR NOT EXISTS (
    FROM unmetered
    WHERE unmetered.party = amounts.party AND unmetered.place = amounts.location
        AND hour_start = interval_start AND contains(charge_type, role)
)
ORDER BY market, interval_start, party, charge_type, places.location_kind, places.location;
