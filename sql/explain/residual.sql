SELECT run_id, market, interval_start, interval_end, charges, payments, residual, loss_energy_cost, over_collection
FROM results.loss_residuals JOIN lineage.current_runs USING (run_id)
WHERE market = $market AND epoch_us(interval_start) <= $at_us AND epoch_us(interval_end) > $at_us;
