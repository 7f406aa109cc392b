-- A participant's generator readings as billing meters, so that they are capped as the market's are (17.2.2.4).
SELECT to_json([party, kind, place, name])::VARCHAR AS resource, NULL::VARCHAR AS lse, NULL::VARCHAR AS zone,
    interval_start, interval_end, mw
FROM positions
WHERE kind = 'generator' AND market = 'RT';
