-- Every rounding of a price or an amount. All of them go half away from zero.

-- Four decimals come first, so that solver noise (20.00499999997) cannot decide a cent.
CREATE OR REPLACE MACRO without_noise(raw) AS raw::DECIMAL(18, 4);
CREATE OR REPLACE MACRO to_the_cent(raw) AS round(without_noise(raw), 2)::DECIMAL(18, 2);

-- DECIMAL division gives a DOUBLE, so exact sums are kept in whole cents, watts and microseconds.
CREATE OR REPLACE MACRO cents(dollars) AS (dollars * 100)::HUGEINT;
CREATE OR REPLACE MACRO dollars(whole_cents) AS (whole_cents::DECIMAL(18, 0) * 0.01)::DECIMAL(18, 2);
CREATE OR REPLACE MACRO watts(mw) AS round(mw * 1000000)::HUGEINT;
CREATE OR REPLACE MACRO rounded_quotient(numerator, denominator) AS
    sign(numerator) * ((2 * abs(numerator) + denominator) // (2 * denominator));

-- From a sum of watts x microseconds, and from one of watts x microseconds x cents per MWh.
CREATE OR REPLACE MACRO megawatt_hours(total) AS
    (rounded_quotient(total, 3600000000)::DECIMAL(18, 0) * 0.000001)::DECIMAL(18, 6);
CREATE OR REPLACE MACRO money(total) AS dollars(rounded_quotient(total, 3600000000000000));
