-- A participant's side of each bilateral. The other sides are someone else's, and have no party.
SELECT market, interval_start, interval_end, mw,
    if(kind = 'transmission', party, NULL) AS party,
    if(kind = 'bilateral_sale', party, NULL) AS supplier,
    if(kind = 'bilateral_purchase', party, NULL) AS buyer,
    'generator' AS source_kind, coalesce(source_place, place) AS source, 'zone' AS sink_kind, place AS sink
FROM positions
WHERE kind IN ('transmission', 'bilateral_sale', 'bilateral_purchase');
