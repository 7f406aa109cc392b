SELECT number, bus, weight, energy + losses + congestion FROM weights ORDER BY number, bus;
