-- Every revision of each wanted price, oldest first.
SELECT number, history.revision, history.lbmp, history.energy, history.losses, history.congestion,
    posted_at, reason, run_id
FROM wanted JOIN posting.revisions AS history USING (market, location_kind, location, interval_start)
ORDER BY number, history.revision;
