-- The prices that stood just before a time: those of each interval, and those of imported hourly real-time files.
SELECT is_hourly_file, market, location_kind, location, ptid, interval_start, interval_end, lbmp, losses, congestion
FROM (
    SELECT *, false AS is_hourly_file FROM posting.revisions
    UNION ALL BY NAME SELECT *, true AS is_hourly_file FROM posting.hourly_revisions
)
WHERE epoch_us(posted_at) < $before AND location_kind = $kind
QUALIFY revision = max(revision) OVER (PARTITION BY is_hourly_file, market, location, interval_start)
    AND lbmp IS NOT NULL;
