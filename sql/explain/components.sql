-- The unrounded energy and losses components at each location and the congestion that a scarcity rule added, each
-- with the same to the cent.
WITH at_buses AS (
    SELECT number, solve, any_value(proxy) AS proxy, min(energy) AS energy, sum(weight * losses) AS losses,
        sum(weight * delivery_factor) AS delivery_factor, sum(weight * scarcity_congestion) AS scarcity
    FROM weights
    GROUP BY number, solve
),
located AS (
    SELECT number, solve, coalesce(own.delivery_factor, at_buses.delivery_factor) AS factor,
        coalesce(own.energy, at_buses.energy) AS raw_energy, coalesce(own.losses, at_buses.losses) AS raw_losses, scarcity
    FROM at_buses
    JOIN solves USING (solve)
    LEFT JOIN results.proxy_prices AS own USING (run_id, pass_name, interval_start, proxy)
)
SELECT number, solve, factor, raw_energy, to_the_cent(raw_energy), raw_losses, to_the_cent(raw_losses),
    scarcity, to_the_cent(scarcity)
FROM located;
