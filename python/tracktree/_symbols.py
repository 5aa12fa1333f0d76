"""From a fund's tickers to Yahoo's symbols, and to names that the engine matches to the fund's again."""

import re
from collections.abc import Mapping

# Words in an exchange's name. The first match counts, so Nasdaq's European exchanges come before Nasdaq.
EXCHANGES = {
    "copenhagen": ".CO", "helsinki": ".HE", "iceland": ".IC", "stockholm|omx nordic": ".ST", "oslo": ".OL",
    "amsterdam": ".AS", "brussels": ".BR", "lisbon": ".LS", "paris": ".PA", "irish|dublin": ".IR",
    "italiana|milan": ".MI", "madrid": ".MC", "xetra|deutsche b(oe|ö)rse": ".DE", "frankfurt": ".F",
    "swiss": ".SW", "wiener|vienna": ".VI", "london|lse": ".L", "warsaw": ".WA", "prague": ".PR",
    "budapest": ".BD", "athens": ".AT", "istanbul": ".IS", "tel aviv": ".TA", "johannesburg": ".JO",
    "saudi": ".SR", "qatar": ".QA", "tsx venture": ".V", "toronto|tsx": ".TO", "mexicana": ".MX",
    "xbsp|bovespa": ".SA", "santiago": ".SN", "asx": ".AX", "new zealand": ".NZ", "tokyo": ".T",
    "shanghai": ".SS", "shenzhen": ".SZ", "hong kong": ".HK", "singapore": ".SI", "kosdaq": ".KQ",
    "korea": ".KS", "gretai|taipei": ".TWO", "taiwan": ".TW", "national stock exchange of india": ".NS",
    "bse ltd|bombay": ".BO", "indonesia": ".JK", "thailand": ".BK",
    "^(?!.*(euronext|omx|europe|dubai))(nasdaq|nyse|new york|cboe bzx|bats)": "",
}  # fmt: skip
# For a file that names no exchanges. The euro has too many.
CURRENCIES = {
    "USD": "", "GBP": ".L", "GBX": ".L", "CHF": ".SW", "SEK": ".ST", "DKK": ".CO", "NOK": ".OL", "PLN": ".WA",
    "CAD": ".TO", "AUD": ".AX", "NZD": ".NZ", "JPY": ".T", "HKD": ".HK", "SGD": ".SI",
}  # fmt: skip
SUFFIXES = tuple(it for it in EXCHANGES.values() if it)
# Codes of digits lose their leading zeros in funds' files.
DIGITS = {".HK": 4, ".KS": 6, ".KQ": 6, ".SZ": 6}
# American shares whose class funds run into the ticker. No rule tells BFB from LYB.
WITH_CLASSES = r"(BRK|BF|LEN|HEI|MOG|GEF|BIO|WSO|CRD|JW|LGF|PBR|AKO|HVT|BH|AGM|GTN|RDS|CWEN|UHAL)([AB])"
SYMBOL = r"\^?[A-Z0-9][A-Z0-9.&=-]{0,19}"


def label(labels: Mapping[str, object], *headings: str) -> str:
    cells = (labels.get(heading) for heading in headings)
    return next((cell.strip() for cell in cells if isinstance(cell, str) and cell.strip(" -")), "")


def market_of(labels: Mapping[str, object]) -> str:
    return label(labels, "exchange", "börse", "market currency", "marktwährung", "local currency")


def to_symbol(member: str, market: str) -> str | None:
    """None for an unknown market, where the bare ticker would fetch some American company."""
    ticker = member.partition(" (")[0].strip().upper()
    if not market:
        # Nothing but its company's name sets a second owner of a ticker apart.
        if " (" in member:
            return None
        suffix: str | None = ""
    else:
        named = (it for words, it in EXCHANGES.items() if re.search(rf"\b(?:{words})\b", market.lower()))
        suffix = CURRENCIES.get(market.upper(), next(named, None))
    if suffix is None:
        return None
    if suffix:
        root = "-".join(re.findall(r"[A-Z0-9&]+", ticker.removesuffix(suffix).removesuffix(".E" if suffix == ".IS" else "")))
        ticker = (root.zfill(DIGITS.get(suffix, 0)) if root.isdigit() else root) + suffix
    elif match := re.fullmatch(WITH_CLASSES, ticker) or re.fullmatch(r"([A-Z]+)[ ./]([ABC])", ticker):
        ticker = "-".join(match.groups())
    return ticker if re.fullmatch(SYMBOL, ticker) else None


def letters(ticker: str) -> str:
    return re.sub(r"\W", "", ticker.upper())


def series_name(member: str, symbol: str) -> str:
    """Yahoo's symbol where the engine finds the member in it, and otherwise the member's own name."""
    root = symbol.rpartition(".")[0] if symbol.endswith(SUFFIXES) else symbol
    # The engine takes the N of FI.N for an exchange.
    seems_listed = re.search(r"\.(?![ABC]$)\w+$", member.upper())
    return symbol if member.upper() == symbol or (letters(member) == letters(root) and not seems_listed) else member
