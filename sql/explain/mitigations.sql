SELECT solve, resource, bid, up_to_mw, offered, mitigated, lbmp_as_offered, lbmp_as_mitigated
FROM solves JOIN results.mitigations USING (run_id, interval_start)
ORDER BY solve, resource, bid, up_to_mw;
