-- Each external zone that is priced, with its proxy bus where that is priced too: the case's, or those of 17.1.5.
WITH tariff (zone, zone_ptid, proxy, proxy_ptid) AS (
    VALUES ('H Q', 61844, 'HQ_GEN_WHEEL', 23651), ('NPX', 61845, 'N.E._GEN_SANDY PD', 24062),
        ('O H', 61846, 'O.H._GEN_BRUCE', 24063), ('PJM', 61847, 'PJM_GEN_KEYSTONE', 24065)
),
pairs AS (
    SELECT *, 'imported' AS source FROM tariff
    UNION ALL SELECT zone, NULL, proxy, NULL, 'computed' FROM external_zones
),
places AS (
    SELECT DISTINCT series, location_kind, location, ptid, source FROM published
)
SELECT DISTINCT zones.series, zones.location AS zone, proxies.location_kind AS proxy_kind, proxies.location AS proxy
FROM pairs
JOIN places AS zones ON zones.source = pairs.source AND zones.location_kind = 'zone'
    AND coalesce(zones.ptid = zone_ptid, zones.location = pairs.zone)
LEFT JOIN places AS proxies ON proxies.series = zones.series
    AND (proxies.location_kind = 'proxy' OR (proxies.location_kind = 'generator' AND pairs.source = 'imported'))
    AND coalesce(proxies.ptid = proxy_ptid, proxies.location = pairs.proxy);
