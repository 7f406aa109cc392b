-- How many hours of each day each market has settled.
SELECT day, count(*) FILTER (market = 'DA'), count(*) FILTER (market = 'RT') FROM residual_losses GROUP BY day;
