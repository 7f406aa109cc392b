INSERT INTO posting.revisions BY NAME
SELECT * EXCLUDE (posted_lbmp), $run_id AS run_id, 'computed' AS source, now() AS posted_at,
    CASE WHEN revision > 1 THEN $reason::VARCHAR END AS reason
FROM price_changes
ORDER BY interval_start, location_kind, location;
