-- An external zone's price is its proxy bus's (17.1.5). Only the first figure that differs is listed.
WITH compared AS (
    SELECT zones.*, proxy,
        unnest([1, 2, 3]) AS position,
        unnest(['LBMP', 'losses component', 'congestion component']) AS part,
        unnest([zones.lbmp, zones.losses, zones.congestion]) AS found,
        unnest([proxies.lbmp, proxies.losses, proxies.congestion]) AS expected
    FROM pairs
    JOIN published AS zones ON zones.series = pairs.series AND zones.location_kind = 'zone' AND zones.location = zone
    JOIN published AS proxies ON proxies.series = pairs.series AND proxies.location_kind = proxy_kind
        AND proxies.location = proxy AND proxies.interval_end = zones.interval_end
)
SELECT 'external_zone' AS "check", market, series, location_kind, location, interval_start, interval_end,
    found, expected, format('the {} differs from that of its proxy bus, {}', part, proxy) AS detail,
    source_file, source_row
FROM compared
WHERE found <> expected
QUALIFY position = min(position) OVER (PARTITION BY series, location, interval_start);
