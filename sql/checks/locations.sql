-- How much of the time that a market has priced each location covers.
WITH priced AS (
    SELECT market, epoch(max(interval_end)) - epoch($start::TIMESTAMPTZ) AS seconds FROM prices GROUP BY market
)
SELECT market, location_kind, location,
    any_value(seconds) - sum(epoch(interval_end) - epoch(interval_start)) AS unpriced_seconds,
    epoch($day_end::TIMESTAMPTZ) - epoch(max(interval_end)) AS seconds_to_midnight
FROM prices JOIN priced USING (market)
WHERE location_kind <> 'zone'  -- a zone has no price while it has no load
GROUP BY ALL
ORDER BY ALL;
