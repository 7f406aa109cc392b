-- What was unusual and has a view: each topic's intervals, with what it befell and how large it was.
CREATE OR REPLACE TEMP TABLE events AS
WITH revised AS (
    FROM posting.revisions WHERE revision > 1
    UNION ALL
    FROM posting.hourly_revisions WHERE revision > 1
)
SELECT 'unserved' AS topic, market, NULL::VARCHAR AS subject, interval_start, interval_end, unserved_mw AS mw
FROM shortages WHERE unserved_mw >= 0.001
UNION ALL
SELECT 'excess', market, NULL, interval_start, interval_end, excess_mw FROM shortages WHERE excess_mw >= 0.001
UNION ALL
SELECT 'mitigation', market, resource, interval_start, interval_end, NULL FROM mitigations
UNION ALL
SELECT 'relaxation', market, facility, interval_start, interval_end, relaxed_mw FROM relaxations
UNION ALL
SELECT 'cam', 'RT', replace(mode, '_', ' '), interval_start, interval_end, NULL FROM cam_intervals
UNION ALL
SELECT 'scarcity', market, 'rule ' || upper(right(rule, 1)), interval_start, interval_end, NULL
FROM applied_rules WHERE starts_with(rule, 'scarcity')
UNION ALL
SELECT 'revision', market, reason, interval_start, interval_end, NULL FROM revised
UNION ALL
SELECT DISTINCT 'irregular', market, NULL, interval_start, interval_end, NULL
FROM posted_prices
WHERE source = 'imported' AND market = 'RT' AND epoch(interval_end) - epoch(interval_start) <> 300;
