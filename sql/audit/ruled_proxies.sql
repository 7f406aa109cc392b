-- The real-time intervals in which a constraint brought in a proxy's pricing rule, and the energy component it chose.
SELECT proxy, interval_start, interval_end, to_the_cent(energy) AS energy
FROM results.proxy_prices JOIN lineage.published_runs USING (run_id)
WHERE market = 'RT' AND rtc_constraints IS NOT NULL;
