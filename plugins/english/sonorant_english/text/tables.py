"""What symbols, units and abbreviations stand for."""

from sonorant_english.tokens import wordset


def _table(entries: str) -> dict[str, str]:
    """From entries that are parted by commas, each a key and then its reading."""
    pairs = (entry.split() for entry in entries.split(","))
    return {key: " ".join(reading) for key, *reading in pairs}


SYMBOLS = _table(r"""& and, @ at, % percent, + plus, = equals, < less than, > greater than, # hash,
    / slash, \ backslash, ^ caret, ~ tilde, ° degrees, × times, ÷ divided by, ± plus or minus,
    ≈ approximately, ≠ is not equal to, ≤ less than or equal to, ≥ greater than or equal to,
    ∞ infinity, √ square root of, § section, ¶ paragraph, © copyright, ‰ per thousand, → to,
    ² squared, ³ cubed, µ micro, Ω omega, ¢ cents""")

# One, several, one hundredth and several hundredths.
CURRENCIES = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "€": ("euro", "euros", "cent", "cents"),
    "¥": ("yen", "yen"),
    "₹": ("rupee", "rupees"),
    "₩": ("won", "won"),
    "₽": ("ruble", "rubles"),
    "₿": ("bitcoin", "bitcoins"),
    "₺": ("lira", "lira"),
    "₪": ("shekel", "shekels"),
    "₱": ("peso", "pesos"),
    "₦": ("naira", "naira"),
    "₴": ("hryvnia", "hryvnias"),
    "₫": ("dong", "dong"),
    "฿": ("baht", "baht"),
}
CURRENCY_CODES = {
    **{
        code: CURRENCIES[sign]
        for code, sign in _table("""USD $, GBP £, EUR €, JPY ¥, INR ₹, Rs ₹, KRW ₩, RUB ₽, BTC ₿,
            TRY ₺, ILS ₪, MXN ₱, NGN ₦, UAH ₴, THB ฿""").items()
    },
    **{
        code: (f"{land} dollar", f"{land} dollars", "cent", "cents")
        for code, land in _table("""US$ U S, A$ australian, AU$ australian, AUD australian,
            C$ canadian, CA$ canadian, CAD canadian, NZ$ new zealand, NZD new zealand,
            HK$ hong kong, HKD hong kong, S$ singapore, SGD singapore""").items()
    },
    **dict.fromkeys(("R$", "BRL"), ("real", "reals")),
    **dict.fromkeys(("CNY", "RMB"), ("yuan", "yuan")),
    **dict.fromkeys(("NOK", "DKK"), ("krone", "kroner")),
    "SEK": ("krona", "kronor"),
    "CHF": ("swiss franc", "swiss francs"),
    "PLN": ("zloty", "zlotys"),
    "ZAR": ("rand", "rand"),
}

# The plural adds s, unless both forms are given.
UNITS = _table("""km kilometer, m meter, cm centimeter, mm millimeter, µm micrometer, nm nanometer,
    dL deciliter, dl deciliter,
    mi mile, yd yard, ft foot|feet, in. inch|inches, kg kilogram, g gram, mg milligram,
    µg microgram, lb pound, lbs pound, oz ounce, l liter, L liter, ml milliliter, mL milliliter,
    gal gallon, tsp teaspoon, tbsp tablespoon, h hour, hr hour, hrs hour, min minute, mins minute,
    s second, sec second, secs second, ms millisecond, µs microsecond, ns nanosecond, yr year,
    yrs year, mph mile per hour|miles per hour, kph kilometer per hour|kilometers per hour,
    rpm R P M|R P M, Hz hertz|hertz, kHz kilohertz|kilohertz, MHz megahertz|megahertz,
    GHz gigahertz|gigahertz, dB decibel, kB kilobyte, KB kilobyte, MB megabyte, GB gigabyte,
    TB terabyte, kbps kilobit per second|kilobits per second,
    Mbps megabit per second|megabits per second, Gbps gigabit per second|gigabits per second,
    W watt, kW kilowatt, MW megawatt, GW gigawatt, kWh kilowatt hour, V volt, kV kilovolt,
    mA milliamp, mAh milliamp hour, Ω ohm, kJ kilojoule, cal calorie, kcal kilocalorie, px pixel,
    ° degree, °C degree celsius|degrees celsius, °F degree fahrenheit|degrees fahrenheit,
    % percent|percent, ¢ cent""")

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
MONTH_NAMES = {name.title(): month for month in MONTHS for name in (month, month[:3])}
MONTH_NAMES["Sept"] = "september"

BEFORE_NAME = _table("""Mr mister, Mrs missus, Ms ms, Messrs messrs, Dr doctor, Prof professor,
    St saint, Mt mount, Ft fort, Rev reverend, Fr father, Hon honorable, Pres president,
    Gov governor, Sen senator, Rep representative, Gen general, Col colonel, Maj major,
    Capt captain, Lt lieutenant, Sgt sergeant, Cpl corporal, Adm admiral, Cmdr commander""")
BEFORE_NUMBER = _table("""no number, nos numbers, p page, pp pages, fig figure, figs figures,
    vol volume, ch chapter, sec section, eq equation, art article, ext extension, tel telephone,
    apt apartment, rm room, c circa, ca circa, est established""")
# These are not words, so they need no full stop.
ABBREVIATIONS = _table("""mr mister, mrs missus, dr doctor, prof professor, st street, ave avenue,
    rd road, blvd boulevard, ln lane, hwy highway, sq square, jr junior, sr senior, ltd limited,
    inc incorporated, corp corporation, bros brothers, dept department, govt government,
    univ university, assn association, etc et cetera, vs versus, approx approximately,
    misc miscellaneous, cf compare, viz namely, esp especially, incl including, avg average,
    e.g for example, i.e that is, ph.d P H D, phd P H D, w/o without, w/ with, and/or and or,
    n/a N A, tbsp tablespoon, tsp teaspoon, km kilometers, kg kilograms, lbs pounds""")
# These need a capital and a full stop, and must not be followed by a new sentence.
DOTTED = _table("""Co company, Mon monday, Tue tuesday, Tues tuesday, Wed wednesday, Thu thursday,
    Thur thursday, Thurs thursday, Fri friday, Sat saturday, Sun sunday""")

INITIALISMS = wordset("""AC AD AI AM API ATM BA CA CO DOB EPA ER ETA EU FAQ GI ICU ID IO IOU IP IRA
    IT LA LED MA MIT OS PA PE PM SAT SOS UAE UI UN US USA WHO""")
"""Spelt out in capitals, though they look like words."""

NUMBERED = wordset("""act appendix article book bowl chapter class episode grade level part phase
    psalm scene section stage title type volume war""")
"""A Roman numeral after one of these is a cardinal."""
