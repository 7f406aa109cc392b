SELECT solve, supply_mw, load_mw, losses_mw, unserved_mw, excess_mw
FROM solves JOIN results.balance USING (run_id, pass_name, interval_start);
