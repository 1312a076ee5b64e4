"""Units of measure."""

from sonorant_english.text.tables import table

# The plural adds s, unless both forms are given.
UNITS = table("""km kilometer, m meter, cm centimeter, mm millimeter, µm micrometer, nm nanometer,
    mi mile, yd yard, yds yard, ft foot|feet, in inch|inches, ha hectare,
    sqft square foot|square feet, kg kilogram, Kg kilogram, kgs kilogram, g gram, mg milligram,
    µg microgram, ug microgram, mcg microgram, ng nanogram, lb pound, lbs pound, oz ounce, l liter,
    L liter, ml milliliter, mL milliliter, dL deciliter, dl deciliter, cl centiliter, µl microliter,
    µL microliter, gal gallon, qt quart, tsp teaspoon, tbsp tablespoon, Tbsp tablespoon,
    floz fluid ounce, mol mole, mmol millimole, h hour, hr hour, hrs hour, min minute, mins minute,
    s second, sec second, secs second, ms millisecond, µs microsecond, ns nanosecond, wk week,
    wks week, mo month, mos month, yr year, yrs year, mph mile per hour|miles per hour,
    kph kilometer per hour|kilometers per hour, kmh kilometer per hour|kilometers per hour, kn knot,
    kts knot, mpg mile per gallon|miles per gallon, rpm R P M|R P M,
    bpm beat per minute|beats per minute, fps F P S|F P S, Hz hertz|hertz, kHz kilohertz|kilohertz,
    MHz megahertz|megahertz, GHz gigahertz|gigahertz, dB decibel, dBm D B M|D B M, kB kilobyte,
    KB kilobyte, MB megabyte, GB gigabyte, TB terabyte, PB petabyte, KiB kibibyte, MiB mebibyte,
    GiB gibibyte, TiB tebibyte, Mb megabit, Gb gigabit, kbit kilobit, Mbit megabit, Gbit gigabit,
    kbps kilobit per second|kilobits per second, Kbps kilobit per second|kilobits per second,
    Mbps megabit per second|megabits per second, Gbps gigabit per second|gigabits per second,
    W watt, mW milliwatt, kW kilowatt, MW megawatt, GW gigawatt, Wh watt hour, kWh kilowatt hour,
    kwh kilowatt hour, MWh megawatt hour, GWh gigawatt hour, TWh terawatt hour,
    hp horsepower|horsepower, V volt, mV millivolt, kV kilovolt, A amp, mA milliamp, Ah amp hour,
    mAh milliamp hour, Ω ohm, kΩ kilo ohm, MΩ mega ohm, µF microfarad, kJ kilojoule, MJ megajoule,
    kN kilonewton, Nm newton meter, cal calorie, kcal kilocalorie, Pa pascal, hPa hectopascal,
    kPa kilopascal, MPa megapascal, mbar millibar, psi P S I|P S I, atm atmosphere,
    inHg inch of mercury|inches of mercury, mmHg millimeter of mercury|millimeters of mercury,
    lx lux|lux, lm lumen, ppm part per million|parts per million,
    ppb part per billion|parts per billion, px pixel, pts point, pcs piece, deg degree, ° degree,
    °C degree celsius|degrees celsius, °F degree fahrenheit|degrees fahrenheit, % percent|percent,
    ¢ cent""")
LENGTHS = ("km", "m", "cm", "mm", "mi", "yd", "ft", "in")
POWER = r"[²³]|\^?[23](?![\w]|[.,]\d)"


def unit_name(symbol: str, single: bool, power: str | None = None) -> str:
    """Say a unit, with any match of `POWER` that follows it."""
    one, _, several = UNITS[symbol].partition("|")
    said = one if single else several or one + "s"
    if not power:
        return said
    square = power[-1] in "2²"
    if symbol in LENGTHS:
        return f"{'square' if square else 'cubic'} {said}"
    return f"{said} {'squared' if square else 'cubed'}"
