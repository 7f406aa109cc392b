-- How the prices in `offered` differ from those posted for a market and window: new, changed and withdrawn rows.
CREATE OR REPLACE TEMP TABLE price_changes AS
WITH latest AS (
    SELECT * FROM posting.latest_revisions
    WHERE market = $market AND interval_start >= $window_start AND interval_start < $window_end
)
SELECT market, location_kind, location, interval_start,
    CASE WHEN offered.lbmp IS NULL THEN latest.ptid ELSE offered.ptid END AS ptid,
    coalesce(offered.interval_end, latest.interval_end) AS interval_end,
    offered.lbmp, offered.energy, offered.losses, offered.congestion,
    coalesce(latest.revision, 0) + 1 AS revision,
    latest.lbmp AS posted_lbmp
FROM offered FULL JOIN latest USING (market, location_kind, location, interval_start)
WHERE coalesce(offered.lbmp, latest.lbmp) IS NOT NULL
    AND (offered.ptid, offered.interval_end, offered.lbmp, offered.energy, offered.losses, offered.congestion)
    IS DISTINCT FROM (latest.ptid, latest.interval_end, latest.lbmp, latest.energy, latest.losses, latest.congestion);
