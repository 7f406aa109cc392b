-- The prices to post at every bus, generator, zone and proxy bus, from one pass's unrounded components.
WITH at_buses AS (
    SELECT * FROM bus_prices JOIN buses USING (bus)
),
at_proxies AS (
    SELECT proxy, external_zone, ptid, interval_start, interval_end, energy, losses, congestion
    FROM proxy_prices JOIN proxy_buses USING (proxy)
),
-- 17.1.5: each component is the load-weighted average over the zone's buses, whose weights sum to one.
-- The energy component is the same at all of them. A scarcity rule prices the zone itself (2010 text, 16.1.1.2.2).
zone_floors AS (
    SELECT location AS zone, interval_start, congestion AS beyond_buses FROM scarcity_floors WHERE location_kind = 'zone'
),
at_zones AS (
    SELECT zone, interval_start, interval_end, min(energy) AS energy,
        sum(load_weight * losses) AS losses,
        sum(load_weight * congestion) + coalesce(min(beyond_buses), 0) AS congestion
    FROM at_buses LEFT JOIN zone_floors USING (zone, interval_start)
    WHERE load_weight > 0
    GROUP BY zone, interval_start, interval_end
    UNION ALL
    SELECT external_zone, interval_start, interval_end, energy, losses, congestion
    FROM at_proxies
    WHERE external_zone IS NOT NULL
),
unrounded AS (
    SELECT 'bus' AS location_kind, bus AS location, ptid, interval_start, interval_end, energy, losses, congestion
    FROM at_buses
    UNION ALL
    SELECT 'generator', resource, resources.ptid, interval_start, interval_end, energy, losses, congestion
    FROM at_buses JOIN resources USING (bus)
    UNION ALL
    SELECT 'zone', zone, ptid, interval_start, interval_end, energy, losses, congestion
    FROM at_zones LEFT JOIN zones USING (zone)
    UNION ALL
    SELECT 'proxy', proxy, ptid, interval_start, interval_end, energy, losses, congestion
    FROM at_proxies
),
rounded AS (
    SELECT location_kind, location, ptid, interval_start, interval_end,
        to_the_cent(energy + losses + congestion) AS lbmp,
        to_the_cent(energy) AS energy_part,
        to_the_cent(losses) AS losses_part,
        without_noise(congestion) = 0 AS uncongested
    FROM unrounded
)
-- Congestion takes the cent that rounding leaves over, unless there is none: a stray cent would report a constraint.
SELECT $market::VARCHAR AS market, location_kind, location, ptid, interval_start, interval_end, lbmp,
    energy_part AS energy,
    if(uncongested, lbmp - energy_part, losses_part)::DECIMAL(18, 2) AS losses,
    if(uncongested, 0, lbmp - energy_part - losses_part)::DECIMAL(18, 2) AS congestion
FROM rounded
ORDER BY interval_start, location_kind, location;
