-- The LBMP, losses and congestion are each weighted by time and rounded; energy is the remainder.
WITH weighted AS (
    SELECT market, location_kind, location, max(ptid) AS ptid, hour_start, hour_end,
        rounded_quotient(sum(cents(lbmp) * microseconds), sum(microseconds)) AS lbmp_cents,
        rounded_quotient(sum(cents(losses) * microseconds), sum(microseconds)) AS losses_cents,
        rounded_quotient(sum(cents(congestion) * microseconds), sum(microseconds)) AS congestion_cents
    FROM prices JOIN spans USING (market, interval_start, interval_end)
    GROUP BY market, location_kind, location, hour_start, hour_end
    HAVING sum(microseconds) = epoch_us(hour_end) - epoch_us(hour_start)
)
SELECT market, location_kind, location, ptid, hour_start AS interval_start, hour_end AS interval_end,
    dollars(lbmp_cents) AS lbmp,
    dollars(lbmp_cents - losses_cents - congestion_cents) AS energy,
    dollars(losses_cents) AS losses,
    dollars(congestion_cents) AS congestion
FROM weighted
ORDER BY market, interval_start, location_kind, location;
