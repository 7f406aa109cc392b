-- The parties that have lines in a range of days.
SELECT DISTINCT party FROM loss_settlements WHERE day BETWEEN $first AND $last ORDER BY party;
