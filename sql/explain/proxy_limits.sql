SELECT solve, facility, kind, net_import_mw, limit_mw, congestion
FROM solves JOIN results.proxy_constraints USING (run_id, pass_name, interval_start)
ORDER BY solve, facility, kind;
