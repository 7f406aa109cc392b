-- A correction has been accepted once the run that it contradicts is no longer current.
SELECT source, epoch(min(since)) AS first_seen, bool_or(is_untimed) AS is_untimed
FROM inputs.corrections
WHERE run_id = $stored_run_id AND dropped_at IS NULL
    AND contradicted_run_id IN (SELECT run_id FROM lineage.current_runs)
GROUP BY source
ORDER BY first_seen, source;
