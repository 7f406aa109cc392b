-- The latest word on each interval at one location. A null price was withdrawn.
SELECT interval_start, interval_end, lbmp, reason
FROM posting.latest_revisions
WHERE market = $market AND location_kind = $kind AND location = $location
ORDER BY interval_start;
