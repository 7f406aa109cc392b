-- Each resource and import in each span: its schedule and its mean actual MW, in its own market and day-ahead.
-- Actual output is the meter where there is one, else the schedule.
WITH pieces AS (
    SELECT market, interval_start, hour_start, hour_end, microseconds,
        greatest(interval_start, hour_start) AS opens, least(interval_end, hour_end) AS closes
    FROM spans
),
sellers AS (
    SELECT market, interval_start, resource, kind, party, location_kind, location, mw, signal_mw,
        coalesce(online, false) AS online
    FROM final_schedules LEFT JOIN commitments USING (market, interval_start, resource, kind)
    WHERE location_kind = 'generator' OR kind = 'import'
),
metered AS (
    SELECT meter AS resource, 'generator' AS location_kind, market, opens,
        sum(mw * (epoch_us(least(meters.interval_end, closes)) - epoch_us(greatest(meters.interval_start, opens)))
            / microseconds) AS metered_mw,
        sum((epoch_us(least(meters.interval_end, closes)) - epoch_us(greatest(meters.interval_start, opens)))
            / microseconds) AS metered_share
    FROM meters JOIN pieces ON meters.interval_start < closes AND meters.interval_end > opens
    WHERE zone = '' AND market = 'RT'
    GROUP BY ALL
),
day_ahead AS (
    SELECT interval_start AS hour_start, resource, kind, party, location,
        mw AS day_ahead_mw, online AS day_ahead_online
    FROM sellers WHERE market = 'DA'
)
SELECT market, interval_start, hour_start, hour_end, opens, closes, microseconds,
    resource, kind, party, location_kind, location, signal_mw, online,
    coalesce(metered_mw, 0) + mw * (1 - coalesce(metered_share, 0)) AS actual_mw,
    coalesce(day_ahead_mw, 0) AS day_ahead_mw, coalesce(day_ahead_online, false) AS day_ahead_online
FROM sellers JOIN pieces USING (market, interval_start)
LEFT JOIN metered USING (resource, location_kind, market, opens)
LEFT JOIN day_ahead USING (hour_start, resource, kind, party, location)
ORDER BY market, opens, resource, kind, party, location;
