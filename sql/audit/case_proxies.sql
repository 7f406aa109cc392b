-- Each external zone's proxy bus, in the snapshot from which the day-ahead prices were posted.
WITH snapshot AS (
    SELECT snapshot_run_id AS run_id
    FROM lineage.runs SEMI JOIN lineage.current_runs USING (run_id)
    WHERE stage = 'post_day_ahead'
)
SELECT external_zone AS zone, proxy
FROM inputs.proxy_buses
WHERE external_zone IS NOT NULL AND run_id IN (
    SELECT stored_run_id FROM lineage.run_outputs SEMI JOIN snapshot USING (run_id) WHERE table_name = 'proxy_buses'
);
