INSERT INTO lineage.pointers
SELECT coalesce(max(position), 0) + 1, $stage, $run_id, now() FROM lineage.pointers;
