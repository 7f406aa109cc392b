-- The energy component is the Reference Bus's price, so all locations share it (17.1.1). NYISO rounds three figures
-- apart, which spreads what they imply. The band that holds most locations is taken as right, and the rest are listed.
-- An earlier tariff's rule may give a proxy, and so its external zone, the energy component of RTC or BME instead.
WITH ruled AS (
    SELECT 'proxy' AS location_kind, proxy AS location, interval_start, interval_end, energy FROM ruled_proxies
    UNION ALL
    SELECT 'zone', zone, interval_start, interval_end, energy FROM ruled_proxies JOIN external_zones USING (proxy)
),
dispatched AS (
    SELECT published.* FROM published
    ANTI JOIN ruled ON market = 'RT' AND ruled.location_kind = published.location_kind
        AND ruled.location = published.location
        AND ruled.interval_start < published.interval_end AND ruled.interval_end > published.interval_start
        AND (series = 'hourly' OR ruled.energy = published.energy)
),
levels AS (
    SELECT series, interval_start, interval_end, energy, count(*) AS locations,
        max(CASE WHEN series = 'hourly' THEN 0.03 WHEN source = 'imported' THEN 0.02 ELSE 0 END) AS tolerance
    FROM dispatched
    GROUP BY series, interval_start, interval_end, energy
),
bands AS (
    SELECT series, interval_start, interval_end, low.energy AS lowest, max(member.energy) AS highest,
        first(member.energy ORDER BY member.locations DESC, member.energy) AS commonest,
        sum(member.locations) AS agreeing
    FROM levels AS low JOIN levels AS member USING (series, interval_start, interval_end)
    WHERE member.energy BETWEEN low.energy AND low.energy + low.tolerance
    GROUP BY series, interval_start, interval_end, low.energy
    QUALIFY row_number() OVER (
        PARTITION BY series, interval_start, interval_end ORDER BY agreeing DESC, max(member.locations) DESC, lowest
    ) = 1
)
SELECT 'energy' AS "check", market, series, location_kind, location, interval_start, interval_end,
    energy AS found, commonest AS expected,
    format('the energy component differs from that at {} other location(s)', agreeing) AS detail,
    source_file, source_row
FROM dispatched JOIN bands USING (series, interval_start, interval_end)
WHERE energy NOT BETWEEN lowest AND highest
UNION ALL
SELECT 'components', market, series, location_kind, location, interval_start, interval_end,
    lbmp, (energy + losses + congestion)::DECIMAL(18, 2), 'the LBMP is not the sum of its components',
    source_file, source_row
FROM published
WHERE lbmp <> energy + losses + congestion;
