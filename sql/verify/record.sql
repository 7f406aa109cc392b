-- Where the record disagrees with itself. These need no seal, so they hold for a file of format 1 too.
WITH
finished AS (FROM lineage.runs WHERE status = 'finished'),
computed AS (FROM posting.revisions WHERE source <> 'imported'),
reasons AS (SELECT run_id, json_extract_string(invocation, 'reason') AS reason FROM lineage.runs),
faults AS (
    SELECT 'lineage.runs has lost or gained runs' AS fault FROM lineage.runs
    HAVING count(*) <> count(DISTINCT run_id) OR count(*) <> max(run_id)
    UNION ALL
    SELECT 'lineage.pointers has lost or gained rows' FROM lineage.pointers
    HAVING count(*) <> count(DISTINCT position) OR count(*) <> max(position)
    UNION ALL
    SELECT 'lineage.pointers names a run that its stage never finished'
    FROM lineage.pointers ANTI JOIN finished USING (stage, run_id) WHERE run_id <> 0
    UNION ALL
    SELECT 'lineage.run_outputs has tables of a run that never finished'
    FROM lineage.run_outputs ANTI JOIN finished USING (run_id)
    UNION ALL
    SELECT 'lineage.run_inputs names a table that its source did not make'
    FROM lineage.run_inputs AS taken ANTI JOIN lineage.run_outputs AS given
        ON (given.run_id, given.table_name, given.content_hash) = (source_run_id, taken.table_name, taken.content_hash)
    WHERE source_stage <> 'inputs'
    UNION ALL
    SELECT 'posting.revisions has prices whose revisions do not count from 1' FROM computed
    GROUP BY market, location_kind, location, interval_start
    HAVING count(*) <> count(DISTINCT revision) OR count(*) <> max(revision) OR min(revision) <> 1
    UNION ALL
    SELECT 'posting.revisions has computed prices that name another source' FROM computed
    WHERE source <> 'computed' OR source_file IS NOT NULL OR source_row IS NOT NULL
    UNION ALL
    -- One transaction posts a run's prices and makes it current.
    SELECT 'posting.revisions has prices whose time is not when their run became current'
    FROM computed ANTI JOIN lineage.pointers ON pointers.run_id = computed.run_id AND set_at = posted_at
    UNION ALL
    SELECT 'posting.revisions has a restatement without a reason, or a first posting with one' FROM computed
    WHERE (revision > 1) <> (coalesce(trim(reason), '') <> '')
    UNION ALL
    SELECT 'posting.revisions has one restatement under several reasons' FROM computed
    GROUP BY posted_at HAVING count(DISTINCT reason) > 1
    UNION ALL
    -- A run that is reused is posted under a later command's reason, which only a seal records.
    SELECT 'posting.revisions has a reason that no run was given'
    FROM computed JOIN reasons AS own USING (run_id)
    WHERE $is_unsealed AND own.reason IS NOT NULL
        AND computed.reason NOT IN (SELECT reason FROM reasons WHERE reason IS NOT NULL)
        AND posted_at = (SELECT min(set_at) FROM lineage.pointers WHERE pointers.run_id = computed.run_id)
)
SELECT DISTINCT fault FROM faults ORDER BY fault;
