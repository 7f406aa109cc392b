-- The units and bids inside a step, and those on a step's edge whose next MW costs just what their location pays.
CREATE OR REPLACE TEMP TABLE marginal_steps AS
SELECT solve, resource, kind, location, mw, step_from_mw, step_to_mw, offer_price,
    reserve_effect, ramp_effect, storage_effect, lbmp, NOT marginal AS at_step_edge
FROM solves JOIN results.dispatch USING (run_id, pass_name, interval_start)
WHERE marginal OR (
    mw < least(upper_mw, step_to_mw) - 0.001
    AND abs(lbmp - offer_price - reserve_effect - ramp_effect - storage_effect) < 0.005
);

FROM marginal_steps ORDER BY solve, at_step_edge, resource, step_from_mw;
