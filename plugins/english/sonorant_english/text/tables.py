"""What symbols and abbreviations stand for. A table that one kind alone uses is beside it."""


def table(entries: str) -> dict[str, str]:
    """Parse entries that are parted by commas, each a key and then its reading."""
    pairs = (entry.split() for entry in entries.split(","))
    return {key: " ".join(reading) for key, *reading in pairs}


SYMBOLS = table(r"""& and, @ at, % percent, + plus, = equals, < less than, > greater than, # hash,
    / slash, \ backslash, ^ caret, ~ tilde, ° degrees, × times, ÷ divided by, ± plus or minus,
    ≈ approximately, ≠ is not equal to, ≤ less than or equal to, ≥ greater than or equal to,
    ∞ infinity, √ square root of, § section, ¶ paragraph, © copyright, ‰ per thousand, → to,
    ² squared, ³ cubed, µ micro, Ω omega, ¢ cents, ∑ sum of, ∫ integral of,
    ∈ in, ∂ partial, ∝ is proportional to, ≡ is equivalent to""")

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
SCALES = table("""k thousand, m million, mn million, mil million, mln million, b billion, bn
    billion, bil billion, bln billion, t trillion, tn trillion""")

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
MONTH_NAMES = {name: month for month in MONTHS for name in (month, month[:3])}
MONTH_NAMES["sept"] = "september"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAY_NAMES = {name: day for day in _WEEKDAYS for name in (day, day[:3])}
WEEKDAY_NAMES |= table("tues tuesday, weds wednesday, thur thursday, thurs thursday")
CALENDAR = MONTH_NAMES | WEEKDAY_NAMES

BEFORE_NAME = table("""Mr mister, Mrs missus, Ms ms, Messrs messrs, Dr doctor, Prof professor,
    St saint, Mt mount, Ft fort, Rev reverend, Fr father, Hon honorable, Pres president,
    Gov governor, Sen senator, Rep representative, Gen general, Col colonel, Maj major,
    Capt captain, Lt lieutenant, Sgt sergeant, Cpl corporal, Adm admiral, Cmdr commander""")
BEFORE_NUMBER = table("""no number, nos numbers, p page, pp pages, pg page, fig figure, figs
    figures, vol volume, vols volumes, ch chapter, chap chapter, sec section, eq equation, art
    article, ext extension, tel telephone, apt apartment, rm room, ste suite, bldg building, rte
    route, rt route, hwy highway, para paragraph, ver version, c circa, ca circa, est
    established""")
# These are not words, so they need no full stop.
ABBREVIATIONS = table("""mr mister, mrs missus, dr doctor, prof professor, st street, ave avenue,
    rd road, blvd boulevard, ln lane, hwy highway, pkwy parkway, sq square, jr junior, sr senior,
    ltd limited, inc incorporated, corp corporation, bros brothers, dept department,
    govt government, univ university, assn association, etc et cetera, vs versus,
    approx approximately, misc miscellaneous, cf compare, viz namely, esp especially,
    incl including, excl excluding, avg average, qty quantity, appt appointment, attn attention,
    e.g for example, i.e that is, ph.d P H D, phd P H D, w/o without, w/ with, and/or and or,
    c/o care of, n/a N A, tbsp tablespoon, tsp teaspoon, km kilometers, kg kilograms,
    lbs pounds, pkg package, pkgs packages, doz dozen, lg large, lge large, sml small, pkt packet,
    mgr manager, mgmt management, mfg manufacturing, intl international, natl national,
    acct account, amt amount, asst assistant, mtg meeting, wkly weekly, ctrl control, cmd command,
    esc escape, fn function, pgup page up, pgdn page down, b/c because""")
# As newspapers shorten them. Those that are also words count only after a comma or a party.
STATES = table("""Ala alabama, Ariz arizona, Ark arkansas, Calif california, Colo colorado,
    Conn connecticut, Del delaware, Fla florida, Ga georgia, Ill illinois, Ind indiana, Kan kansas,
    Ky kentucky, La louisiana, Md maryland, Mass massachusetts, Mich michigan, Minn minnesota,
    Miss mississippi, Mo missouri, Mont montana, Neb nebraska, Nev nevada, Okla oklahoma,
    Ore oregon, Pa pennsylvania, Tenn tennessee, Tex texas, Vt vermont, Va virginia,
    Wash washington, Wis wisconsin, Wyo wyoming, N.H new hampshire, N.J new jersey,
    N.M new mexico, N.Y new york, N.C north carolina, N.D north dakota, R.I rhode island,
    S.C south carolina, S.D south dakota, W.Va west virginia""")
STATE_WORDS = ("Ark", "Del", "Ill", "La", "Mass", "Miss", "Mo", "Mont", "Ore", "Pa", "Tex", "Wash")

SHORT_FORMS = frozenset(
    (
        *map(str.lower, BEFORE_NAME),
        *ABBREVIATIONS,
        *(name for name, full in CALENDAR.items() if name != full),
        *(name.lower() for name in STATES if name not in STATE_WORDS and "." not in name),
        *("al", "co"),
    )
)
"""In lower case, the words that may stand for others, and whose full stop may end nothing."""
