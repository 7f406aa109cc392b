-- The unrounded energy and losses components at each location, with the same to the cent.
WITH at_buses AS (
    SELECT number, solve, any_value(proxy) AS proxy, min(energy) AS energy, sum(weight * losses) AS losses,
        sum(weight * delivery_factor) AS delivery_factor
    FROM weights
    GROUP BY number, solve
),
located AS (
    SELECT number, solve, coalesce(own.delivery_factor, at_buses.delivery_factor) AS factor,
        coalesce(own.energy, at_buses.energy) AS raw_energy, coalesce(own.losses, at_buses.losses) AS raw_losses
    FROM at_buses
    JOIN solves USING (solve)
    LEFT JOIN results.proxy_prices AS own USING (run_id, pass_name, interval_start, proxy)
)
SELECT number, solve, factor, raw_energy, to_the_cent(raw_energy), raw_losses, to_the_cent(raw_losses) FROM located;
