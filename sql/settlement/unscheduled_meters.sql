-- Billing meters, in the hours that are settled, of an LSE that has no load in that zone in either market.
SELECT DISTINCT lse, zone, zone IN (SELECT location FROM prices WHERE location_kind = 'zone') AS is_priced
FROM billing_meters
ANTI JOIN (SELECT party AS lse, location AS zone FROM final_schedules WHERE kind = 'load') USING (lse, zone)
WHERE lse IS NOT NULL
    AND interval_start < (SELECT max(hour_end) FROM spans WHERE market = 'RT')
    AND interval_end > (SELECT min(hour_start) FROM spans WHERE market = 'RT')
ORDER BY lse, zone;
