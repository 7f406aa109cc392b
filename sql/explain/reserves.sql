-- The reserve requirements that have a price or fall short.
SELECT solve, requirement, product, region, required_mw, shortage_mw, shadow_price
FROM solves JOIN results.requirement_results USING (run_id, pass_name, interval_start)
WHERE to_the_cent(shadow_price) > 0 OR shortage_mw > 0
ORDER BY solve, shadow_price DESC, requirement;
