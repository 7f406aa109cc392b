-- A day's prices as the rows of NYISO's files. Real-time intervals are stamped at their end and hours at their start,
-- and NYISO's congestion is the tariff's negated. Its generator files have no place for a location's kind, so buses
-- and proxy buses get a file of their own.
WITH published AS (
    SELECT *, if(market = 'DA', 'damlbmp', 'realtime') AS report FROM prices
    UNION ALL SELECT *, 'rtlbmp' FROM hourly
)
SELECT report, CASE location_kind WHEN 'zone' THEN 'zone' WHEN 'generator' THEN 'gen' ELSE 'bus' END AS scope,
    if(report = 'realtime', interval_end, interval_start) AS stamp, interval_start, interval_end,
    location_kind, location, ptid, lbmp, losses, (-congestion)::DECIMAL(18, 2) AS congestion
FROM published
ORDER BY report, scope, stamp, location, location_kind;
