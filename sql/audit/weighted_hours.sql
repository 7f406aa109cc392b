-- The real-time price of each hour that a location's own intervals cover in full.
WITH spans AS (
    SELECT *, epoch_us(least(interval_end, hour_end)) - epoch_us(greatest(interval_start, hour_start)) AS microseconds
    FROM prices JOIN hours ON interval_start < hour_end AND interval_end > hour_start
    WHERE market = 'RT'
)
SELECT 'RT' AS market, location_kind, location, max(ptid) AS ptid,
    hour_start AS interval_start, hour_end AS interval_end,
    dollars(rounded_quotient(sum(cents(lbmp) * microseconds), sum(microseconds))) AS lbmp,
    dollars(rounded_quotient(sum(cents(losses) * microseconds), sum(microseconds))) AS losses,
    dollars(rounded_quotient(sum(cents(congestion) * microseconds), sum(microseconds))) AS congestion
FROM spans
GROUP BY location_kind, location, hour_start, hour_end
HAVING sum(microseconds) = epoch_us(hour_end) - epoch_us(hour_start);
