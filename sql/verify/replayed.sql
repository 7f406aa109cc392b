-- Where the replayed runs' prices differ from those that they posted.
SELECT market, location_kind, location, epoch(interval_start), posted.lbmp,
    replayed.lbmp, replayed.energy, replayed.losses, replayed.congestion
FROM posted FULL JOIN replayed USING (market, location_kind, location, interval_start)
WHERE (posted.interval_end, posted.lbmp, posted.energy, posted.losses, posted.congestion)
    IS DISTINCT FROM (replayed.interval_end, replayed.lbmp, replayed.energy, replayed.losses, replayed.congestion)
ORDER BY market, interval_start, location_kind, location;
