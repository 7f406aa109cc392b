-- Each binding constraint at each location: it adds minus shift factor x shadow price (17.1.1).
WITH felt AS (
    SELECT number, facility, contingency, direction, flow_mw, limit_mw, relaxed_mw, shortage_mw, shadow_price,
        sum(weight * shift_factor) AS factor
    FROM weights
    JOIN solves USING (solve)
    JOIN results.binding_constraints USING (run_id, pass_name, interval_start)
    JOIN results.shift_factors USING (run_id, factor_set, bus)
    GROUP BY ALL
)
SELECT *, to_the_cent(-factor * shadow_price) AS contribution
FROM felt
ORDER BY number, abs(contribution) DESC, facility, contingency, direction;
