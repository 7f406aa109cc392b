INSERT INTO lineage.pointers
SELECT coalesce(max(position), 0) + 1, $stage, $run_id, now(), (SELECT max(run_id) FROM lineage.runs)
FROM lineage.pointers;
