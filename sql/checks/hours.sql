-- Each hour that is priced in full, with its hourly prices and residual worked out again from their parts.
WITH weighted AS (
    SELECT market, hour_start, location_kind, location, sum(lbmp::DOUBLE * microseconds) / sum(microseconds) AS mean
    FROM prices JOIN spans USING (market, interval_start)
    GROUP BY ALL
    -- A location that the case gained or lost within the hour has no price for it.
    HAVING sum(microseconds) = epoch_us(max(hour_end)) - epoch_us(hour_start)
),
hourly AS (
    SELECT weighted.market, hour_start, count(*) - count(lbmp) AS missing_hourly_prices,
        max(abs(lbmp - mean)) AS hourly_price_error
    FROM weighted LEFT JOIN hourly_lbmps AS posted
        ON posted.market = weighted.market AND posted.interval_start = hour_start
        AND posted.location_kind = weighted.location_kind AND posted.location = weighted.location
    GROUP BY ALL
),
line_items AS (
    SELECT market, interval_start AS hour_start, sum(if(ends_with(charge_type, '_charge'), amount, -amount)) AS net
    FROM loss_amounts
    GROUP BY ALL
)
SELECT market, strftime(timezone($timezone, hour_start), '%H:%M') AS time, missing_hourly_prices, hourly_price_error,
    coalesce(abs(residual - coalesce(net, 0))::DOUBLE, 'infinity') AS unreconciled,
    residual::DOUBLE AS residual
FROM hourly
LEFT JOIN line_items USING (market, hour_start)
LEFT JOIN (SELECT market, interval_start AS hour_start, residual FROM loss_residuals) USING (market, hour_start)
ORDER BY market, hour_start;
