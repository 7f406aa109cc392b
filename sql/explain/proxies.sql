-- A proxy's rule and the prices it chose from. What the network and the border limits leave is the rule's doing.
WITH network AS (
    SELECT number, solve, proxy, sum(weight * congestion) AS network_congestion
    FROM weights
    WHERE proxy IS NOT NULL
    GROUP BY ALL
),
priced AS (
    SELECT *, if(rule = '17.1.1', 0, congestion - network_congestion - interface_congestion) AS adjustment
    FROM network JOIN solves USING (solve) JOIN results.proxy_prices USING (run_id, pass_name, interval_start, proxy)
)
SELECT number, to_the_cent(interface_congestion), to_the_cent(adjustment),
    proxy, rule, dispatch_lbmp, rtc_lbmp, rtc_posted_at, interface_congestion, adjustment, rtc_constraints
FROM priced;
